// One text in localStorage that all tabs share. A tab writes it only after the server has merged
// the stored text, which may come from an earlier visit or from another tab.

import { ASK_AGAIN_MS, announce, read, write } from "./storage.js";

const slots = (window.relcoreStorageSlots ??= new Map());

function sync(slot, { data, setStateValue, setTriggerValue }) {
  if (slot.pending?.number === data.acknowledged) {
    Object.assign(slot, { mergedText: slot.pending.text, pending: null });
  }
  const stored = read(data.key);
  if (!slot.pending && (stored !== slot.mergedText || (data.awaited && !data.acknowledged))) {
    announce(data.cookie, stored !== null);
    slot.pending = { number: data.acknowledged + 1, text: stored, earlier: slot.mergedText };
  }
  if (slot.pending) {
    setTriggerValue("found", slot.pending);
  } else if (data.text !== null) {
    const refused = data.text === stored ? null : write(data.key, data.text);
    if (!refused) slot.mergedText = data.text;
    announce(data.cookie, slot.mergedText !== null);
    if (refused !== slot.refused) setStateValue("refused", refused);
    slot.refused = refused;
  }
}

export default function (component) {
  const { key, visit } = component.data;
  const earlier = slots.get(key);
  earlier?.stop();
  const fresh = { visit, mergedText: null, pending: null, refused: earlier?.refused ?? null };
  const slot = earlier?.visit === visit ? earlier : fresh;
  slots.set(key, slot);
  const syncAgain = () => sync(slot, component);
  const timer = setInterval(() => (slot.pending || slot.refused) && syncAgain(), ASK_AGAIN_MS);
  const changed = (event) => event.key === key && syncAgain();
  addEventListener("storage", changed);
  slot.stop = () => {
    clearInterval(timer);
    removeEventListener("storage", changed);
  };
  syncAgain();
  return slot.stop;
}
