// A double click carries out a command once. Its second click is dropped wherever it lands: on the
// same button, on one that has taken its place, or on the drawing under a menu that has closed.

const DOUBLE_CLICK_MILLISECONDS = 500;
const DOUBLE_CLICK_PIXELS = 4;
// These buttons are meant to be pressed several times in quick succession.
const REPEATING = "[data-repeats], [data-testid=stNumberInput] button";

// A listener for the capturing phase of "click".
export function dropSecondClick(event) {
  const button = event.composedPath().find((element) => element.localName === "button");
  if (event.detail !== 2 || !button || button.matches(REPEATING)) return;
  event.preventDefault();
  event.stopPropagation();
}

// Whether `event` belongs to a double click that began with `first`. The browser does not count
// clicks in pointer events, which the gestures use.
export function continuesClick(first, event) {
  if (!first || event.timeStamp - first.timeStamp > DOUBLE_CLICK_MILLISECONDS) return false;
  const distance = Math.hypot(event.clientX - first.clientX, event.clientY - first.clientY);
  return distance <= DOUBLE_CLICK_PIXELS;
}
