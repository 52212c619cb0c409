name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install stable --profile default
      - run: .ci/run

  others:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-15, windows-2025]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 120
    defaults:
      run:
        shell: bash
    env:
      LBM_GPU_PYTHON: python
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup toolchain install stable --profile minimal
      - run: python -m pip install -r tools/requirements-exports.txt
      # The reports are opened with a program of the name chromium.
      - if: runner.os == 'macOS'
        run: |
          printf '#!/bin/sh\nexec "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome" "$@"\n' >"$HOME/.cargo/bin/chromium"
          chmod +x "$HOME/.cargo/bin/chromium"
      - if: runner.os == 'Windows'
        run: |
          cp "/c/Program Files/Google/Chrome/Application/"{chrome,chromium}.exe
          echo 'C:\Program Files\Google\Chrome\Application' >>"$GITHUB_PATH"
      - run: cargo test --locked --workspace
      - run: cargo run --locked -- devices --test
