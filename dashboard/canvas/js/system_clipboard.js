// Ctrl+V on an editor pastes what was copied last: blocks of a drawing, or cells of a spreadsheet.

// Copied blocks are kept by the edit queue. The system's clipboard only gets this mark.
const BLOCKS = "application/x-relcore-blocks";

// Unlike navigator.clipboard, this needs no permission, and works on a page served by plain HTTP.
export function markBlocksCopied(names) {
  const write = (event) => {
    event.preventDefault();
    event.clipboardData.setData("text/plain", names.join(", "));
    event.clipboardData.setData(BLOCKS, "copied");
  };
  document.addEventListener("copy", write, true);
  document.execCommand("copy");
  document.removeEventListener("copy", write, true);
}

export function listenForPaste(editor) {
  const { element } = editor;
  const take = (event) => {
    if (!element.isConnected) return document.removeEventListener("paste", take);
    const isTyping = element.querySelector("input:focus, textarea:focus");
    const isCovered = document.querySelector(".stDialog");
    if (!element.matches(":focus-within") || isTyping || isCovered) return;
    event.preventDefault();
    const text = event.clipboardData.getData("text/plain");
    if (/[\t\r\n]/.test(text.trim()) && !event.clipboardData.types.includes(BLOCKS)) {
      // An enlarged drawing would hide the questions and warnings.
      if (element.popover) editor.enlarge(false);
      editor.send({ op: "cells", text });
    } else {
      const commands = editor.commands().flat();
      commands.find(({ name }) => name === "Paste")?.run();
    }
  };
  document.addEventListener("paste", take);
}
