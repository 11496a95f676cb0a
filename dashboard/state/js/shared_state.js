// One text that all tabs share. Nothing is written until the server has seen, and taken in, what
// is there: an earlier visit's copy, or what another tab has written since.

import { ASK_AGAIN_MS, announce, read, write } from "./storage.js";

const slots = (window.relcoreStorageSlots ??= new Map());

function sync(slot, { data, setStateValue, setTriggerValue }) {
  if (slot.asked?.number === data.heard) {
    Object.assign(slot, { known: slot.asked.text, asked: null });
  }
  const stored = read(data.key);
  if (!slot.asked && (stored !== slot.known || (data.awaited && !data.heard))) {
    announce(data.cookie, stored !== null);
    slot.asked = { number: data.heard + 1, text: stored, earlier: slot.known };
  }
  if (slot.asked) {
    setTriggerValue("found", slot.asked);
  } else if (data.text !== null) {
    const refused = data.text === stored ? null : write(data.key, data.text);
    if (!refused) slot.known = data.text;
    announce(data.cookie, slot.known !== null);
    if (refused !== slot.refused) setStateValue("refused", refused);
    slot.refused = refused;
  }
}

export default function (component) {
  const { key, visit } = component.data;
  const earlier = slots.get(key);
  earlier?.stop();
  const fresh = { visit, known: null, asked: null, refused: earlier?.refused ?? null };
  const slot = earlier?.visit === visit ? earlier : fresh;
  slots.set(key, slot);
  const again = () => sync(slot, component);
  const timer = setInterval(() => (slot.asked || slot.refused) && again(), ASK_AGAIN_MS);
  const changed = (event) => event.key === key && again();
  addEventListener("storage", changed);
  slot.stop = () => {
    clearInterval(timer);
    removeEventListener("storage", changed);
  };
  again();
  return slot.stop;
}
