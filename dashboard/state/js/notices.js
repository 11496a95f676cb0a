// Messages that the browser shows by itself. They lie over the page, so nothing on it moves.

function show(className, role, place, text) {
  const notice = Object.assign(document.createElement("div"), { className, textContent: text });
  const { fontFamily } = getComputedStyle(document.querySelector(".stApp"));
  notice.setAttribute("role", role);
  notice.style.cssText = `position: fixed; z-index: 1000100; display: flex; gap: 1rem;
    align-items: center; justify-content: center; background: #ffe9a8; color: #3d2e00;
    font-family: ${fontFamily}; ${place}`;
  document.body.append(notice);
  return notice;
}

export function showBanner(text) {
  const place = "inset: 0 0 auto; padding: 0.6rem 2rem; min-height: 3.75rem; text-align: center";
  return show("server-away", "alert", place, text);
}

// It replaces the last one, and stays until it is dismissed.
export function showNotice(text) {
  document.querySelector(".tab-notice")?.remove();
  const place = `inset: auto 1rem 1rem; max-width: 34rem; padding: 0.7rem 1rem;
    border-radius: 0.5rem; overflow-wrap: anywhere`;
  const notice = show("tab-notice", "status", place, text);
  const button = Object.assign(document.createElement("button"), { textContent: "Dismiss" });
  button.style.cssText = `flex: none; padding: 0.2rem 0.7rem; border: 1px solid;
    border-radius: 0.4rem; background: none; color: inherit`;
  button.onclick = () => notice.remove();
  notice.append(button);
}
