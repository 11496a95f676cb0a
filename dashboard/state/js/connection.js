// While the server does not answer, a banner replaces Streamlit's dialog, which wrongly says that
// the internet connection is at fault.

import { showBanner } from "./notices.js";

const STATE = "data-test-connection-state";
// No banner is shown if the connection is back within this time.
const BANNER_DELAY_MS = 700;

// `changed` is called when the connection is lost and when it is back. `reassurance` returns the
// sentence that tells the user where their work is, and `refresh` asks for it again.
export function watchConnection(changed, reassurance) {
  const app = document.querySelector(`[${STATE}]`);
  if (!app) return null;
  let banner, timer, ownDialog;
  const text = () => `The relcore server is not answering. ${reassurance()}
    If it has stopped, start relcore-dashboard again: this page will continue by itself.`;
  const connection = {
    isAway: false,
    refresh: () => banner?.isConnected && (banner.textContent = text()),
  };
  const dialogs = new MutationObserver(() => {
    for (const dialog of document.querySelectorAll(".stDialog")) {
      if (dialog !== ownDialog) dialog.querySelector('button[aria-label="Close"]')?.click();
    }
  });
  new MutationObserver(() => {
    if (connection.isAway === (app.getAttribute(STATE) !== "CONNECTED")) return;
    connection.isAway = !connection.isAway;
    clearTimeout(timer);
    banner?.remove();
    dialogs.disconnect();
    if (connection.isAway) {
      ownDialog = document.querySelector(".stDialog");
      dialogs.observe(document.body, { childList: true, subtree: true });
      timer = setTimeout(() => (banner = showBanner(text())), BANNER_DELAY_MS);
    }
    changed();
  }).observe(app, { attributeFilter: [STATE] });
  return connection;
}
