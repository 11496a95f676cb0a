// The Streamlit component. A rerun calls it again without remounting, so the frame is kept.

import { Editor } from "./editor.js";
import { Frame } from "./frame.js";

export function show({ parentElement, data, setStateValue }) {
  const frame = (parentElement.frame ??= data.token ? new Editor() : new Frame());
  if (!frame.element.isConnected) parentElement.append(frame.element);
  frame.element.style.setProperty("--height", `${data.height}px`);
  frame.receive(data, (queue) => setStateValue("queue", structuredClone(queue)));
}
