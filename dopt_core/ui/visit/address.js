// The browser's half of address.py: the only code that changes the address or the history.
// A component changes the page's state by `doptAddress.set`, and may be drawn before that exists,
// which the window's `doptaddress` announces. One that waits before it reports a change does so at
// once on the window's `doptleaving`.

const STREAMLITS_OWN = ["embed", "embed_options"];
// These belong to the visit and not to a page, so they go along, and Back leaves them as they are.
const CARRIED = ["present"];
const PAGE_LINK = 'a[data-testid="stPageLink-NavLink"]';
const BUTTON = ":is(.stButton, .stFormSubmitButton) button";
const FILE_INPUT = 'input[type="file"]';
const CONNECTION = "data-test-connection-state";
const STORED = "dopt.lastQueries";
// A link is followed after this long, even if the server has not yet caught up.
const PATIENCE_MS = 3000;

// A reload or Back goes on with the visit. An address that is opened begins a new one.
function storedQueries() {
  try {
    const isNewVisit = performance.getEntriesByType("navigation")[0].type === "navigate";
    return isNewVisit ? {} : (JSON.parse(sessionStorage.getItem(STORED)) ?? {});
  } catch {
    return {};
  }
}

function store(queries) {
  try {
    sessionStorage.setItem(STORED, JSON.stringify(queries));
  } catch {
    // Without storage, they last until a reload.
  }
}

class Address {
  session = null;
  serial = 0;
  stamp = 0;
  // Where reports go: `first` reruns the page, and `part` only a fragment.
  ears = {};
  // Components' changes that the server has not answered, and the stamp of the latest.
  changes = {};
  changed = 0;
  // From this stamp on, reports say that the server's state is not the address's.
  owed = 0;
  // A page's link in the navigation leads back to how it was left.
  lastQueries = storedQueries();
  held = [];

  constructor(routes) {
    this.routes = routes;
    const opened = new URLSearchParams(location.search);
    this.carried = Object.fromEntries(CARRIED.map((name) => [name, opened.get(name)]));
    this.push = history.pushState.bind(history);
    // After two quick Backs, Streamlit hears late of the page in between, and would add it as a step.
    history.pushState = (...step) => void (this.isTravelling || this.push(...step));
    this.app = document.querySelector(`[${CONNECTION}]`);
    addEventListener("popstate", () => this.onTravel());
    addEventListener("beforeunload", (event) => this.isAtRisk && event.preventDefault());
    addEventListener("click", (event) => this.onLink(event), true);
    for (const type of ["click", "change"]) addEventListener(type, (event) => this.hold(event), true);
    for (const type of ["pointerdown", "keydown", "input", "change"]) {
      addEventListener(type, ({ target }) => (this.isTouched ||= !target.closest?.(PAGE_LINK)), true);
    }
    // Without this, a new session is noticed only once it has drawn a page.
    const watcher = new MutationObserver(() => this.isConnected && this.onNewConnection());
    if (this.app) watcher.observe(this.app, { attributeFilter: [CONNECTION] });
  }

  /** `changes` are texts by name, and null for the default. They rerun the page or its fragment. */
  set(element, changes) {
    if (!element.isConnected || this.route !== this.drawn) return; // A timer outlived its page.
    Object.assign(this.changes, changes);
    this.write(location.search);
    this.changed = this.report(this.ears.part?.element.isConnected && !this.owed ? "part" : "first");
  }

  /** The server is not told. */
  carry(changes) {
    Object.assign(this.carried, changes);
    this.write(location.search);
  }

  /** Whether data from the server is older than the latest change, which it must not undo. */
  isAheadOf(heard) {
    return heard < this.changed;
  }

  get isConnected() {
    return !this.app || this.app.getAttribute(CONNECTION) === "CONNECTED";
  }

  get route() {
    const path = location.pathname.replace(/\/$/, "");
    return this.routes.find((route) => path.endsWith(route)) ?? "/";
  }

  search(query) {
    const [wanted, present] = [new URLSearchParams(query), new URLSearchParams(location.search)];
    for (const name of STREAMLITS_OWN) {
      wanted.delete(name);
      for (const value of present.getAll(name)) wanted.append(name, value);
    }
    for (const name of CARRIED) wanted.delete(name); // So that they always come last.
    for (const [name, text] of Object.entries({ ...this.changes, ...this.carried })) {
      if (text === null) wanted.delete(name);
      else wanted.set(name, text);
    }
    return String(wanted) && `?${wanted}`;
  }

  write(query) {
    const search = this.search(query);
    if (search !== location.search) {
      history.replaceState(history.state, "", location.pathname + search + location.hash);
    }
    this.lastQueries[this.route] = search;
    store(this.lastQueries);
  }

  report(ear = "first") {
    const { session, changes, isMoved: moved } = this;
    const report = { stamp: ++this.stamp, session, changes, moved, query: location.search.slice(1) };
    if (this.isRestoring) report.keepsakes = this.keepsakes ?? "";
    if (this.isConnected && this.ears[ear]?.element.isConnected) this.ears[ear].send("report", report);
    return this.stamp;
  }

  insist(reason) {
    this[reason] = true;
    this.owed = this.report();
  }

  receive(message) {
    if (message.route !== this.route) return this.onOtherPage(message);
    const isLast = message.role === "last";
    const isKnown = [null, message.session, message.successorOf].includes(this.session);
    if (!isKnown && !this.isRestoring) return this.insist("isRestoring");
    // A report is lost if the page changes under it.
    if (!isKnown || message.heard < this.owed) return isLast && this.report();
    if (message.session !== this.session) this.serial = this.ended = 0;
    this.session = message.session;
    this.owed = 0;
    this.isMoved = false;
    // Streamlit calls again with old data, such as when the theme changes.
    if (message.serial > this.serial) {
      this.serial = message.serial;
      this.drawn = message.route;
      if (this.isUnchecked && this.check(message.query)) return;
      if (!this.isAheadOf(message.heard)) this.changes = {};
      this.write(message.query);
    }
    if (isLast && message.serial > this.ended) this.onPageDrawn(message);
  }

  /** After two quick Backs, a report can overtake the second, and keep the page in between. */
  onOtherPage({ session, serial, route, role }) {
    if (session !== this.session || serial <= this.serial) return;
    Object.assign(this, { serial, drawn: route });
    const askAgain = () => this.serial === serial && this.route !== route && dispatchEvent(new PopStateEvent("popstate"));
    if (role === "last") setTimeout(askAgain, PATIENCE_MS);
  }

  /** The server cannot tell two steps of the history on one page apart. True if it must be told. */
  check(query) {
    this.isUnchecked = false;
    if (this.search(query) !== this.search(location.search)) this.insist("isMoved");
    return this.isMoved;
  }

  onPageDrawn({ serial, heard, keepsakes, departure, isAtRisk }) {
    Object.assign(this, { ended: serial, keepsakes, isAtRisk, isRestoring: false, isTravelling: false });
    // By then the page's other elements are in place too.
    for (const repeat of this.held.splice(0)) requestAnimationFrame(repeat);
    if (departure && departure.token !== this.departed) {
      this.departed = departure.token;
      this.go(departure.route, departure.query);
    } else if (this.leaving && heard >= this.leaving.stamp) this.leaving.finish();
  }

  onTravel() {
    clearTimeout(this.leaving?.timer);
    Object.assign(this, { changes: {}, changed: 0, leaving: null, isUnchecked: true, isTravelling: true });
    if (this.route !== this.drawn) this.isTouched = false;
    else if (this.search(this.lastQueries[this.route]) === this.search(location.search)) {
      this.isUnchecked = false; // Only the anchor differs.
    } else this.check(this.lastQueries[this.route]);
  }

  onNewConnection() {
    if (this.route !== this.drawn) dispatchEvent(new PopStateEvent("popstate"));
    this.insist("isRestoring");
  }

  /** A new session knows no button until it has drawn the page, so a click waits for that. */
  hold(event) {
    const selector = event.type === "click" ? BUTTON : FILE_INPUT;
    const target = event.target.closest?.(selector);
    if (!this.isRestoring || !target) return;
    event.stopPropagation();
    const alike = () => [...document.querySelectorAll(selector)].filter((one) => one.textContent === target.textContent);
    const place = alike().indexOf(target);
    this.held.push(() => {
      const now = target.isConnected ? target : alike()[place];
      if (event.type === "click") return now?.click();
      if (now && now !== target) now.files = target.files;
      now?.dispatchEvent(new Event("change", { bubbles: true }));
    });
  }

  onLink(event) {
    const link = event.target.closest?.(PAGE_LINK);
    if (!link || link.hasAttribute("disabled")) return;
    event.stopPropagation();
    if (event.ctrlKey || event.metaKey || event.shiftKey) return; // The browser opens a new tab.
    event.preventDefault();
    const route = `/${link.getAttribute("href") ?? ""}`;
    if (route !== this.route) this.leave(route);
  }

  /** What was typed just now reaches the address only by way of the server. */
  leave(route) {
    const finish = () => this.go(route, this.lastQueries[route]);
    dispatchEvent(new Event("doptleaving"));
    clearTimeout(this.leaving?.timer);
    if (!this.isTouched) return finish();
    this.leaving = { stamp: this.report(), finish, timer: setTimeout(finish, PATIENCE_MS) };
  }

  /** Streamlit follows a step in the history as it does Back, with the query as it stands. */
  go(route, query) {
    const path = location.pathname;
    const base = path.slice(0, path.lastIndexOf(this.route));
    this.changes = {};
    this.push({}, "", base + route + this.search(query));
    dispatchEvent(new PopStateEvent("popstate"));
    this.isUnchecked = false; // The server sees a change of page for itself.
  }
}

export default function ({ parentElement, data, setStateValue }) {
  // The page's several copies of this script load in any order.
  if (!globalThis.doptAddress) {
    globalThis.doptAddress = new Address(data.routes);
    dispatchEvent(new Event("doptaddress"));
  }
  const element = parentElement.host ?? parentElement;
  doptAddress.ears[data.role] = { element, send: setStateValue };
  if (data.role === "part") element.dataset.answered = data.heard;
  doptAddress.receive(data);
}
