// The browser's half of browser_copy.py. It keeps what the server sends, unread, and offers it to each new session.
//
// The copy is a map of names to text. It is held in memory, which outlasts a lost connection or a restart of the
// server, and in sessionStorage, which outlasts a reload and belongs to this tab alone.

const PREFIX = "shadowecon.";
const CHOICES = "choices";
const MONTH = 30 * 24 * 3600;

// Streamlit calls this whenever `data` changes, and after each switch of page.
export default function ({ data, setTriggerValue }) {
  const tab = (window.shadoweconTab ??= startTab());
  tab.data = data;
  tab.tell = message => setTriggerValue("message", message);
  exchange(tab);
}

function startTab() {
  const tab = { copy: storedCopy(), session: null, refused: new Set() };
  window.addEventListener("beforeunload", event => {
    if (tab.unsaved) event.preventDefault();
  });
  // After connecting again, Streamlit leaves the old page on show, even if the server has forgotten it.
  const app = document.querySelector('[data-testid="stApp"]');
  new MutationObserver(() => {
    if (app.dataset.testConnectionState !== "CONNECTED") return;
    if (mustOffer(tab)) offer(tab);
    else tab.tell({ kind: tab.isBehind ? "missing" : "connected" });
  }).observe(app, { attributeFilter: ["data-test-connection-state"] });
  return tab;
}

function mustOffer({ data, session, copy }) {
  return data.session !== session && !data.has_offer && (data.waiting || copy.size > 0);
}

function offer(tab) {
  const byLink = tab.session === null && performance.getEntriesByType("navigation")[0]?.type === "navigate";
  tab.tell({ kind: "offer", copy: Object.fromEntries(tab.copy), by_link: byLink });
}

function exchange(tab) {
  if (mustOffer(tab)) return offer(tab);
  const { session, unsaved, names, parts, cookie } = tab.data;
  if (session !== tab.session) tab.refused = new Set(); // a new session has yet to hear of them
  Object.assign(tab, { session, unsaved });
  const copy = new Map(names.map(name => [name, parts[name] ?? tab.copy.get(name)]));
  // Series are sent only once, and a run that is cut short may not deliver them.
  tab.isBehind = names.some(name => copy.get(name) === undefined);
  if (tab.isBehind) return tab.tell({ kind: "missing" });
  tab.copy = copy;
  if (copy.size > 0) document.cookie = `${cookie}=1; path=/; max-age=${MONTH}; samesite=lax`;
  const refused = store(copy, tab.refused);
  const isNews = refused.some(name => !tab.refused.has(name));
  tab.refused = new Set(refused);
  if (isNews) tab.tell({ kind: "full", names: refused });
}

function storedCopy() {
  const copy = new Map();
  try {
    for (const name of storedNames()) copy.set(name, sessionStorage.getItem(PREFIX + name));
  } catch {
    // Storage is switched off. The server hears of that when there is something to keep.
  }
  return copy;
}

function storedNames() {
  const keys = Object.keys(sessionStorage).filter(key => key.startsWith(PREFIX));
  return keys.map(key => key.slice(PREFIX.length));
}

// Returns the names for which there is no room. Only the choices ever change under one name.
function store(copy, refusedBefore) {
  try {
    const held = new Set(storedNames());
    const unwanted = [...held].filter(name => !copy.has(name));
    unwanted.forEach(name => sessionStorage.removeItem(PREFIX + name));
    const isHopeless = name => name !== CHOICES && refusedBefore.has(name) && unwanted.length === 0;
    const toWrite = [...copy.keys()].filter(name => name === CHOICES || !held.has(name));
    return toWrite.filter(name => isHopeless(name) || !write(name, copy.get(name)));
  } catch {
    return [...copy.keys()];
  }
}

function write(name, text) {
  try {
    sessionStorage.setItem(PREFIX + name, text);
    return true;
  } catch {
    sessionStorage.removeItem(PREFIX + name); // an older value would come back as if it were the latest
    return false;
  }
}
