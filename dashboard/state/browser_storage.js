// Keeps one text in localStorage. Nothing is written until the server has seen, and accepted,
// what was there before.

const ASK_AGAIN_MS = 2000;
const YEAR_S = 365 * 24 * 3600;
const slots = (window.relcoreStorageSlots ??= new Map());

function read(key) {
  try {
    return localStorage.getItem(key);
  } catch {
    return null;
  }
}

// The cookie tells the server, before its first paint, that a copy is worth waiting for.
function announce(cookie, present) {
  document.cookie = `${cookie}=1; path=/; max-age=${present ? YEAR_S : 0}; samesite=strict`;
}

function write(slot, { key, cookie, text }, report) {
  if (text === null || text === slot.written) return;
  slot.written = text;
  let refused = false;
  try {
    localStorage.setItem(key, text);
    announce(cookie, true);
  } catch {
    refused = true;
  }
  if (refused !== slot.refused) report(refused);
  slot.refused = refused;
}

export default function ({ data, setStateValue, setTriggerValue }) {
  clearInterval(slots.get(data.key)?.timer);
  if (slots.get(data.key)?.visit !== data.visit) {
    slots.set(data.key, { visit: data.visit, found: read(data.key), refused: false });
  }
  const slot = slots.get(data.key);
  if (!data.answered && (slot.found !== null || data.awaited)) {
    announce(data.cookie, slot.found !== null);
    const answer = () => setTriggerValue("found", { text: slot.found });
    slot.timer = setInterval(answer, ASK_AGAIN_MS);
    answer();
  } else {
    write(slot, data, (refused) => setStateValue("refused", refused));
  }
  return () => clearInterval(slot.timer);
}
