// Access to the browser's storage, which throws if it is full or blocked.

export const ASK_AGAIN_MS = 2000;
const YEAR_S = 365 * 24 * 3600;

export function read(key, area = "localStorage") {
  try {
    return window[area].getItem(key);
  } catch {
    return null;
  }
}

// Why the text could not be stored, "full" or "blocked", or else null. A text of null removes.
export function write(key, text, area = "localStorage") {
  try {
    if (text === null) window[area].removeItem(key);
    else window[area].setItem(key, text);
    return null;
  } catch (error) {
    return error.name === "QuotaExceededError" ? "full" : "blocked";
  }
}

export function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

// The cookie tells the server, before its first paint, that it should wait for a saved copy.
export function announce(cookie, present) {
  try {
    document.cookie = `${cookie}=1; path=/; max-age=${present ? YEAR_S : 0}; samesite=strict`;
  } catch {
    // The server then draws its first page without waiting.
  }
}
