// While the server does not answer, a banner replaces Streamlit's dialog, which wrongly says that
// the internet connection is at fault.

const STATE = "data-test-connection-state";
// No banner is shown if the connection is back within this time.
const BANNER_DELAY_MS = 700;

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

// `changed` is called when the connection is lost and when it is back. `reassurance` returns the
// sentence that tells the user where their work is.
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
        If it has stopped, start relcore-dashboard again: this page will continue by itself.`;
      timer = setTimeout(() => (banner = showBanner(app, text)), BANNER_DELAY_MS);
    }
    changed();
  }).observe(app, { attributeFilter: [STATE] });
}
