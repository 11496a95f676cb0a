// The Streamlit component. A rerun calls it again without remounting, so the frame is kept.

import { Editor } from "./editor.js";
import { Frame } from "./frame.js";
import { TreeEditor } from "./tree_editor.js";
import { TreeViewer } from "./tree_view.js";

function frameFor({ token, scene }) {
  if (scene.top === undefined) return token ? Editor : Frame;
  return token ? TreeEditor : TreeViewer;
}

export function show({ parentElement, data, setStateValue }) {
  const FrameClass = frameFor(data);
  if (parentElement.frame?.constructor !== FrameClass) {
    parentElement.frame?.element.remove();
    parentElement.frame = new FrameClass();
  }
  const { frame } = parentElement;
  if (!frame.element.isConnected) parentElement.append(frame.element);
  frame.element.style.setProperty("--height", `${data.height}px`);
  frame.receive(data, (queue) => setStateValue("queue", structuredClone(queue)));
}
