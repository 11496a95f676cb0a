// While the server is away, a banner stands in for Streamlit's dialog, which blames the internet.

const STATE = "data-test-connection-state";
// A connection that is back within this time is not worth a word.
const PATIENCE_MS = 700;

function showBanner(app, text) {
  const banner = Object.assign(document.createElement("div"), { textContent: text });
  banner.className = "server-away";
  banner.setAttribute("role", "alert");
  banner.style.cssText = `position: fixed; z-index: 1000100; inset: 0 0 auto; padding: 0.6rem 2rem;
    min-height: 3.75rem; display: grid; place-items: center; text-align: center;
    background: #ffe9a8; color: #3d2e00; font-family: ${getComputedStyle(app).fontFamily}`;
  document.body.append(banner);
  return banner;
}

// `changed` is called when the server goes and when it is back. `reassurance` gives a sentence.
export function watchConnection(changed, reassurance) {
  const app = document.querySelector(`[${STATE}]`);
  if (!app) return;
  let [isAway, banner, timer, ownDialog] = [false];
  const dialogs = new MutationObserver(() => {
    for (const dialog of document.querySelectorAll(".stDialog")) {
      if (dialog !== ownDialog) dialog.querySelector('button[aria-label="Close"]')?.click();
    }
  });
  new MutationObserver(() => {
    if (isAway === (app.getAttribute(STATE) !== "CONNECTED")) return;
    isAway = !isAway;
    clearTimeout(timer);
    banner?.remove();
    dialogs.disconnect();
    if (isAway) {
      ownDialog = document.querySelector(".stDialog");
      dialogs.observe(document.body, { childList: true, subtree: true });
      const text = `The relcore server is not answering. ${reassurance()}
        If it has stopped, start relcore-dashboard again: this page will carry on by itself.`;
      timer = setTimeout(() => (banner = showBanner(app, text)), PATIENCE_MS);
    }
    changed();
  }).observe(app, { attributeFilter: [STATE] });
}
