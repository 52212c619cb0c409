import json
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

TEXT = "<img src=x onerror=console.error(1)> & </script>"
expect.set_options(timeout=120_000)


@contextmanager
def serving(*command):
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        try:
            yield process, next(line.split()[1] for line in process.stdout if line.startswith("watch: "))
        finally:
            process.kill()


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        page = browser.new_context(permissions=["clipboard-read", "clipboard-write"]).new_page()
        page.set_default_timeout(120_000)
        complaints = []
        page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.on("request", lambda it: it.url.startswith(("http://127.0.0.1:", "blob:")) or complaints.append(it.url))
        yield page
        assert complaints == []


def pixels(page, panel):
    """A sum over the picture, without the time in its corner."""
    page.wait_for_function("panel => document.querySelector(`#${panel} img`).naturalWidth > 0", arg=panel)
    return page.evaluate(
        """async panel => {
            const image = document.querySelector(`#${panel} img`), pen = new OffscreenCanvas(200, 150).getContext('2d');
            await image.decode().catch(() => {});
            pen.drawImage(image, 0, 0, 200, 150);
            return pen.getImageData(0, 25, 200, 125).data.reduce((sum, value, at) => sum + value * (at % 7), 0);
        }""",
        panel,
    )


def wait_for_change(page, panel, before):
    for _ in range(1200):
        if pixels(page, panel) != before:
            return
        page.wait_for_timeout(100)
    pytest.fail(f"the {panel} does not change")


def test_a_user_follows_turns_pauses_and_copies_a_run(program, page):
    changes = ["grid.cell_size=0.01", "end_time=1000", "output.series_every=0.02", f"description={json.dumps(TEXT)}"]
    flags = [word for change in changes for word in ["--set", change]]
    with serving(program, "run", "dam_break", "--threads=1", "-q", "--out=o", *flags, "--watch") as (process, address):
        page.goto(address)
        expect(page.locator("#status")).to_contain_text("left")
        expect(page.locator("#description")).to_have_text(TEXT)
        wait_for_change(page, "perspective", pixels(page, "perspective"))
        expect(page.get_by_role("img", name="water_max_x")).to_be_attached()

        page.click("#pause")
        expect(page.locator("#status")).to_contain_text("Paused")
        page.wait_for_timeout(2000)
        status, before = page.locator("#status").inner_text(), pixels(page, "perspective")
        page.wait_for_timeout(1500)
        assert (page.locator("#status").inner_text().split("·")[1], pixels(page, "perspective")) == (
            status.split("·")[1],
            before,
        )

        box = page.locator("#perspective img").bounding_box()
        page.mouse.move(box["x"] + 100, box["y"] + 100)
        page.mouse.down()
        page.mouse.move(box["x"] + 220, box["y"] + 130, steps=4)
        page.mouse.up()
        wait_for_change(page, "perspective", before)
        page.mouse.wheel(0, -100)
        expect(page.locator("#perspective code")).to_contain_text('"zoom":1.15')
        before = pixels(page, "section")
        page.locator("#place").fill("0.01")
        wait_for_change(page, "section", before)

        page.click("#checkpoint")
        expect(page.locator("#status")).to_contain_text(f"checkpoint at step {status.split()[3]}")
        with page.expect_download() as download:
            page.click("#perspective .save")
        assert Path(download.value.path()).read_bytes().startswith(b"\x89PNG")
        page.click("#perspective .copy")
        view = page.evaluate("navigator.clipboard.readText()")
        assert json.loads(view)["azimuth"] < -80
        subprocess.run([program, "render", "o", "--view", view, "-q"], check=True)

        page.click("#pause")
        expect(page.locator("#status")).to_contain_text("Running")
        process.terminate()
        expect(page.locator("#status")).to_contain_text("ended: interrupted")
        assert process.wait() == 130


def test_a_finished_run_is_shown_from_its_files(program, page, tank):
    Path("tank.json").write_text(json.dumps(tank))
    subprocess.run([program, "run", "tank.json", "-q", "--out", "o"], check=True)
    with serving(program, "watch", "o") as (_, address):
        page.goto(address)
        expect(page.locator("#status")).to_contain_text("finished")
        before = pixels(page, "section")
        page.select_option("#color", "pressure")
        wait_for_change(page, "section", before)
        expect(page.locator("#pause")).to_be_disabled()
        page.close()
