'use strict';

const POLL_MILLISECONDS = 1000;
// The browser often shares its cores with the run, and painting is most of its work.
const POLLS_TO_A_PLOT = 4;
const AXES = ['x', 'y', 'z'];
const token = new URLSearchParams(location.search).get('token');
const element = id => document.getElementById(id);
const address = (path, query = {}) => `${path}?${new URLSearchParams({ token, ...query })}`;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const rounded = value => Number(value.toPrecision(4));
let state = {};
let isOver = false;
let polls = 0;

async function ask(path, query, method = 'GET') {
  const reply = await fetch(address(path, query), { method });
  if (!reply.ok) throw new Error(await reply.text());
  return reply;
}

// Writing the same text again would clear the user's selection.
function write(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

// A picture with its view. It has one request under way at most, and then asks for the latest view.
class Panel {
  constructor(id, onDrag) {
    this.root = element(id);
    this.image = this.root.querySelector('img');
    this.root.querySelector('.save').onclick = () => this.save();
    this.root.querySelector('.copy').onclick = event => this.copy(event.target);
    this.image.onpointerdown = event => this.image.setPointerCapture(event.pointerId);
    this.image.onpointermove = event => {
      const last = this.pointer ?? event;
      this.pointer = event;
      if (!this.image.hasPointerCapture(event.pointerId)) return;
      onDrag(this.view, (event.clientX - last.clientX) / this.image.width, (event.clientY - last.clientY) / this.image.width);
      this.draw(true);
    };
    this.image.onpointerup = () => {
      this.pointer = null;
      this.draw();
    };
    this.image.onkeydown = event => {
      const step = { ArrowLeft: [-0.05, 0], ArrowRight: [0.05, 0], ArrowUp: [0, -0.05], ArrowDown: [0, 0.05] }[event.key];
      if (!step) return;
      event.preventDefault();
      onDrag(this.view, ...step);
      this.draw();
    };
    this.image.addEventListener('wheel', event => {
      event.preventDefault();
      this.view.zoom = rounded(clamp(this.view.zoom * 1.15 ** -Math.sign(event.deltaY), 0.2, 50));
      this.draw();
    }, { passive: false });
  }

  begin(view) {
    this.view = view;
    this.root.hidden = false;
  }

  json(size) {
    return JSON.stringify({ ...this.view, size }, (_, value) => value ?? undefined);
  }

  size(width) {
    return [width, width * (this.root.classList.contains('wide') ? 0.5 : 0.75)].map(Math.round);
  }

  // A draft has a quarter of the pixels.
  async draw(isDraft = false) {
    if (!this.view || isOver) return;
    write(this.root.querySelector('code'), this.json());
    this.wanted = this.size(clamp(this.root.clientWidth, 320, 960) / (isDraft && this === perspective ? 2 : 1));
    if (this.isBusy) return;
    this.isBusy = true;
    try {
      while (this.wanted) {
        const view = this.json(this.wanted);
        this.wanted = null;
        const picture = await (await ask('picture.jpg', { view })).blob();
        const earlier = this.image.src;
        this.image.src = URL.createObjectURL(picture);
        await this.image.decode();
        URL.revokeObjectURL(earlier);
      }
    } catch (error) {
      write(this.root.querySelector('code'), error.message);
    }
    this.isBusy = false;
  }

  // Once the server is gone, the picture on the page is all that there is.
  save() {
    const link = document.createElement('a');
    link.href = isOver ? this.image.src : address('picture.png', { view: this.json(this.size(1600)) });
    link.download = `${this.view.type}_step_${state.step}.${isOver ? 'jpg' : 'png'}`;
    link.click();
  }

  async copy(button) {
    getSelection().selectAllChildren(this.root.querySelector('code'));
    const isCopied = await navigator.clipboard?.writeText(this.json()).then(() => true, () => false);
    write(button, isCopied ? 'Copied' : 'Press Ctrl-C');
    setTimeout(write, 1500, button, 'Copy view');
  }
}

const perspective = new Panel('perspective', (view, across, down) => {
  view.azimuth = rounded((view.azimuth - 240 * across) % 360);
  view.elevation = rounded(clamp(view.elevation + 240 * down, -89, 89));
});

const section = new Panel('section', (view, across, down) => {
  const { bounds: [low, high], dimensions } = state.flow;
  const axes = [0, 1, 2].slice(0, dimensions).filter(axis => !view.plane || !(AXES[axis] in view.plane));
  const span = Math.max(...axes.map(axis => high[axis] - low[axis])) / view.zoom;
  view.look_at ??= low.slice(0, dimensions).map((start, axis) => (start + high[axis]) / 2);
  axes.forEach((axis, order) => {
    view.look_at[axis] = rounded(clamp(view.look_at[axis] + span * [-across, down][order], low[axis], high[axis]));
  });
});

function placeSection(axis, place) {
  const [low, high] = state.flow.bounds.map(corner => corner[AXES.indexOf(axis)]);
  place ??= (low + high) / 2;
  element('axis').value = axis;
  Object.assign(element('place'), { min: low, max: high, value: place });
  section.view.plane = { [axis]: rounded(place) };
}

function beginViews(flow) {
  const isFlat = flow.dimensions === 2;
  const [low, high] = flow.bounds;
  section.begin(flow.section);
  section.root.classList.toggle('wide', isFlat && !flow.has_axis && high[0] - low[0] > 1.6 * (high[1] - low[1]));
  element('color').value = flow.section.color;
  element('axis').hidden = element('place').hidden = isFlat;
  perspective.root.hidden = isFlat && !flow.has_axis;
  perspective.view = null;
  if (perspective.root.hidden) return;
  perspective.begin(flow.perspective);
  element('glass').checked = flow.perspective.look === 'glass';
  if (!isFlat) placeSection(...Object.entries(flow.section.plane)[0]);
}

function onInput(id, panel, change) {
  element(id).oninput = ({ target }) => {
    change(target);
    panel.draw();
  };
}
onInput('glass', perspective, box => perspective.view.look = box.checked ? 'glass' : null);
onInput('color', section, list => section.view.color = list.value);
onInput('axis', section, list => placeSection(list.value));
onInput('place', section, slider => placeSection(element('axis').value, slider.valueAsNumber));

const command = path => ask(path, {}, 'POST').catch(error => write(element('status'), error.message));
element('pause').onclick = () => command(state.status === 'paused' ? 'continue' : 'pause');
element('checkpoint').onclick = () => command('checkpoint');

let series = { bytes: 0, columns: null, rows: [] };

async function extendSeries() {
  if (state.series_bytes < series.bytes) series = { bytes: 0, columns: null, rows: [] };
  if (state.series_bytes === series.bytes) return;
  const bytes = await (await ask('series', { from: series.bytes })).arrayBuffer();
  const lines = new TextDecoder().decode(bytes).split('\n').slice(0, -1).map(line => line.split(','));
  series.bytes += bytes.byteLength;
  if (!series.columns && lines.length) {
    series.columns = lines.shift();
    element('plots').replaceChildren(...series.columns.slice(2).map(name => {
      return Object.assign(document.createElement('canvas'), { width: 480, height: 220, role: 'img', ariaLabel: name });
    }));
  }
  for (const line of lines) series.rows.push(line.map(parseFloat));
  plotInSight();
}

// Plots that are out of sight would only take time from the run.
function plotInSight() {
  [...element('plots').children].forEach((canvas, index) => {
    if (canvas.rows !== series.rows.length && canvas.getBoundingClientRect().top < innerHeight) plot(canvas, index + 2);
  });
}
addEventListener('scroll', plotInSight);

function plot(canvas, column) {
  const [left, top, right, bottom] = [104, 34, canvas.width - 10, canvas.height - 28];
  const pen = canvas.getContext('2d');
  const rows = series.rows.filter(row => Number.isFinite(row[column]));
  canvas.rows = series.rows.length;
  pen.reset();
  Object.assign(pen, { font: '17px system-ui, sans-serif', fillStyle: '#1d2733', strokeStyle: '#d9dee4' });
  pen.fillText(series.columns[column], left, top - 10);
  pen.strokeRect(left, top, right - left, bottom - top);
  if (!rows.length) return;
  const [low, high] = [Math.min, Math.max].map(pick => rows.reduce((value, row) => pick(value, row[column]), rows[0][column]));
  // Round-off in a constant is no curve.
  const span = Math.max(1.15 * (high - low), 0.004 * Math.abs(high)) || 1;
  const height = value => (top + bottom) / 2 + (top - bottom) * (value - (low + high) / 2) / span;
  const end = rows.at(-1)[1] || 1;
  const label = value => value !== 0 && Math.abs(value) < 1e-2 ? value.toExponential(2) : String(rounded(value));
  Object.assign(pen, { font: '15px system-ui, sans-serif', fillStyle: '#51606f', strokeStyle: '#1f6fb5', lineWidth: 2 });
  pen.fillText('0', left, bottom + 20);
  pen.textAlign = 'right';
  pen.fillText(label(high), left - 6, height(high) + 5);
  if (height(low) - height(high) > 16) pen.fillText(label(low), left - 6, height(low) + 5);
  pen.fillText(`t = ${rounded(end)} ${state.time_unit}`, right, bottom + 20);
  for (const row of rows) pen.lineTo(left + (right - left) * row[1] / end, height(row[column]));
  pen.stroke();
}

function showState() {
  const words = { busy: 'The run is too busy to answer', killed: 'The run does not answer, and seems to have been killed', paused: 'Paused', running: 'Running' };
  const isLive = ['running', 'paused'].includes(state.status);
  const parts = [words[state.status] ?? `The run has ended: ${state.status}`, `step ${state.step ?? 0} of ${state.last_step}`, `t = ${state.time}`];
  if (isLive && state.left) parts.push(`${state.left} left`);
  if (state.saved_step != null) parts.push(`checkpoint at step ${state.saved_step}`);
  if (state.flow.absence) parts.push(state.flow.absence);
  document.title = `${state.name} – lbm-gpu`;
  write(element('name'), state.name ?? '');
  write(element('description'), state.description);
  write(element('status'), parts.join(' · '));
  write(element('pause'), state.status === 'paused' ? 'Continue' : 'Pause');
  element('pause').disabled = element('checkpoint').disabled = !isLive;
  element('progress').value = (state.step ?? 0) / state.last_step;
  const warnings = [state.error, ...state.warnings ?? []].filter(Boolean);
  if (element('warnings').textContent !== warnings.join('')) {
    element('warnings').replaceChildren(...warnings.map(textContent => Object.assign(document.createElement('p'), { textContent })));
  }
}

async function poll() {
  if (document.hidden) return setTimeout(poll, POLL_MILLISECONDS);
  try {
    const before = state.flow ?? {};
    state = await (await ask('state')).json();
    const differs = key => JSON.stringify(state.flow[key]) !== JSON.stringify(before[key]);
    showState();
    if (state.flow.source && differs('bounds')) beginViews(state.flow);
    const drawn = state.flow.source && differs('source') ? [perspective.draw(), section.draw()] : [];
    const isPlotDue = polls++ % POLLS_TO_A_PLOT === 0 || state.status !== 'running';
    await Promise.all([isPlotDue && extendSeries(), ...drawn]);
    if (state.is_leaving) {
      isOver = true;
      write(element('status'), `${element('status').textContent} · to go on looking, start lbm-gpu watch on its folder`);
      return command('leave');
    }
  } catch {
    write(element('status'), 'lbm-gpu does not answer. If its run has ended, start lbm-gpu watch on its folder.');
  }
  setTimeout(poll, POLL_MILLISECONDS);
}
poll();
