// Runs the jobs of components/jobs.py. Each lane keeps one request in flight, and sends the latest
// input when that is answered, so that plots follow a drag however slow the answers are.
(() => {
  const callbacks = ((window.dash_clientside ??= {}).explorer ??= {});
  const SLOW_LANES = ["slow-1", "slow-2"];
  const STILL_MS = 100; // slow jobs wait until the hand has been still for this long,
  const STARVED_MS = 400; // or until they have waited this long for each one that is due
  const ABANDON_MS = 1000; // new input does not wait longer than this for an old answer
  const HEAD_START_MS = 200; // as the page opens, the number and its plots come before the controls
  const LATE_MS = { quick: 700, slow: 1500 }; // with no news for this long, what a job drew fades

  const jobs = new Map();
  const flights = new Map(); // by lane
  let tickets = 0;
  let lastInput = 0;
  let timer = null;

  const slotOf = (job) => document.querySelector(`[data-job="${job.name}"]`);
  const flying = (job) => [...flights.values()].some((flight) => flight.asked.has(job));
  const pending = (job) => job.due !== null || flying(job);

  /** The part of the state that a job reads. It runs again only when this changes. */
  function question(job, state) {
    const part = { model: state.model, country: state.country, options: {} };
    for (const name of job.reads) {
      if (["values", "n", "pins"].includes(name)) part[name] = state[name];
      else if (name === "last") part.last = explorer.state.last();
      else if (name.endsWith(".*")) {
        const family = Object.keys(state.options).filter((key) =>
          key.startsWith(name.slice(0, -1)),
        );
        for (const key of family.sort()) part.options[key] = state.options[key];
      } else part.options[name] = state.options[name];
    }
    return { state: part, inputs: job.inputs };
  }

  function fingerprint({ state, inputs }, ignores) {
    const values = Object.entries(state.values ?? {}).filter(([name]) => !ignores.includes(name));
    return JSON.stringify([{ ...state, values: values.sort() }, inputs]);
  }

  const laneOf = (job) => (job.more ? "slow" : job.lane);

  function send(lane, batch) {
    const flight = { ticket: ++tickets, since: performance.now(), asked: new Map() };
    const request = { jobs: {} };
    for (const job of batch) {
      flight.asked.set(job, job.question);
      request.jobs[job.name] = { ...job.question, carry: job.more?.carry };
      job.due = null;
    }
    flights.set(lane, flight);
    flight.canceller = new AbortController();
    explorer.connection.ask(lane, request, flight.canceller.signal).then((answer) => {
      land(flight.ticket, (job) => (answer.error ? answer : answer.jobs[job.name]));
    });
  }

  /** Cancel the work on answers that are long in coming and no longer wanted. */
  function abandon(now) {
    const outdated = ([job, sent]) => job.question !== sent || jobs.get(job.name) !== job;
    if (now - lastInput < STILL_MS) return;
    for (const [lane, { since, asked, canceller }] of flights) {
      if (now - since < ABANDON_MS || ![...asked].some(outdated)) continue;
      flights.delete(lane);
      canceller.abort(); // the server sees the connection close (components/departure.py)
      for (const job of asked.keys()) job.due ??= now;
    }
  }

  function dispatch() {
    const now = performance.now();
    abandon(now);
    // A quick job does not wait for its own later step, which is in a slow lane.
    const free = (job) => laneOf(job) !== "slow" || !flying(job);
    const due = [...jobs.values()].filter((job) => job.due !== null && free(job));
    for (const lane of ["quick", "controls"]) {
      const batch = due.filter((job) => laneOf(job) === lane);
      const first = flights.get("quick");
      const yields = first?.ticket === 1 && now - first.since < HEAD_START_MS;
      if (batch.length && !flights.has(lane) && !yields) send(lane, batch);
    }
    const rest = explorer.controls.dragging() ? 3 * STILL_MS : STILL_MS;
    const calm = !flights.has("quick") && now - lastInput > rest;
    const slow = due.filter((job) => laneOf(job) === "slow").sort((a, b) => a.due - b.due);
    // A job that follows the hand goes first. The others then find its work in the server's cache.
    const led = [...jobs.values()].some((job) => job.follows && pending(job));
    for (const job of slow) {
      const lane = SLOW_LANES.find((name) => !flights.has(name));
      const ripe = !led && (calm || now - job.due > STARVED_MS * slow.length);
      if (lane && (job.follows || ripe)) send(lane, [job]);
    }
    clearTimeout(timer);
    const all = [...jobs.values()];
    if (all.some((job) => job.due !== null)) timer = setTimeout(dispatch, 40);
    else if (flights.size) timer = setTimeout(run, 250); // which notices a job that has left the page
    const late = (job) => pending(job) && !job.more && now - job.news > LATE_MS[job.lane];
    explorer.status.show(all.map((job) => ({ ...job, busy: pending(job), late: late(job) })));
  }

  /** Bring every job on the page up to date with the state. */
  function run() {
    const state = explorer.state.get();
    if (!state) return;
    for (const job of jobs.values()) {
      if (explorer.controls.find(`${job.name}-job`)?.props.spec !== job.spec) {
        jobs.delete(job.name);
        continue;
      }
      const next = question(job, state);
      if (job.question) {
        if (fingerprint(next, job.ignores) === fingerprint(job.question, job.ignores)) continue;
        lastInput = performance.now();
      }
      if (!pending(job)) job.news = performance.now();
      Object.assign(job, { question: next, more: null, due: job.due ?? performance.now() });
    }
    dispatch();
  }

  function paint(job, reply) {
    for (const [id, props] of Object.entries(reply.props)) {
      // Most of an answer is the same as the last one, and each write costs Dash a render.
      const text = JSON.stringify(props);
      if (job.drawn.get(id) === text && !("value" in props)) continue;
      job.drawn.set(id, text);
      const element = document.getElementById(id);
      if (element?.hasAttribute("data-words")) element.textContent = props.children;
      else explorer.controls.write(id.startsWith("{") ? JSON.parse(id) : id, props);
    }
    for (const [id, plot] of Object.entries(reply.plots)) {
      job.drawn.set(id, null);
      explorer.plots.show(id, plot);
    }
  }

  function land(ticket, replyFor) {
    const [lane, flight] = [...flights].find(([, each]) => each.ticket === ticket) ?? [];
    if (!flight) return;
    flights.delete(lane);
    const changes = [];
    for (const [job, sent] of flight.asked) {
      const reply = replyFor(job);
      if (jobs.get(job.name) !== job || !reply || ticket < job.answered) continue;
      Object.assign(job, { answered: ticket, news: performance.now() });
      const current = sent === job.question;
      // An answer that the hand has moved past is still drawn; its error is no longer news.
      if (!reply.error) paint(job, reply);
      if (current || !reply.error) job.error = reply.error ?? null;
      job.ignores = reply.ignores ?? [];
      if (!current) continue;
      job.more = reply.more ?? null;
      if (job.more) job.due = performance.now();
      if (reply.change) changes.push(reply.change);
    }
    for (const edit of changes) explorer.state.change(edit);
    run();
  }

  callbacks.want = (spec, ...inputs) => {
    // A view that is opened again brings a new `spec`, and its jobs start afresh.
    if (jobs.get(spec.name)?.spec !== spec) {
      const fresh = {
        ignores: [],
        answered: 0,
        due: null,
        error: null,
        more: null,
        drawn: new Map(),
      };
      jobs.set(spec.name, { ...spec, spec, ...fresh, slot: () => slotOf(spec) });
    }
    jobs.get(spec.name).inputs = inputs;
    clearTimeout(timer);
    timer = setTimeout(run); // so that the jobs of a view leave together
    return dash_clientside.no_update;
  };

  function JobSlot({ spec, waits }) {
    React.useLayoutEffect(() => void (waits || callbacks.want(spec)), [spec]);
    return React.createElement("div", { className: "job", "data-job": spec.name });
  }

  Object.assign((window.r0dash ??= {}), { JobSlot });
  explorer.jobs = { run };
})();
