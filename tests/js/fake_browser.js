// The few objects of a browser that the modules under test touch. Import this before them.

// Every character is half as wide as the font is high, so a test can compute a text's width.
const RULER = { measureText: (text) => ({ width: 50 * [...text].length }) };

class FakeElement {
  classList = { toggle() {} };
  attributes = {};
  style = {};
  children = [];

  setAttribute(name, value) {
    this.attributes[name] = value;
  }

  append(...children) {
    this.children.push(...children);
  }

  replaceChildren(...children) {
    this.children = children;
  }

  getContext() {
    return RULER;
  }

  getBoundingClientRect() {
    return { left: 100, top: 50, width: this.clientWidth, height: this.clientHeight };
  }
}

// As in a browser, the stored keys are the object's own properties.
class FakeStorage {
  #error = null;

  // From now on, writing throws a DOMException of this name.
  refuse(name) {
    this.#error = new DOMException("Refused", name);
  }

  getItem(key) {
    return Object.hasOwn(this, key) ? this[key] : null;
  }

  setItem(key, text) {
    if (this.#error) throw this.#error;
    this[key] = text;
  }

  removeItem(key) {
    delete this[key];
  }
}

export function clearStorage() {
  for (const area of ["localStorage", "sessionStorage"]) {
    Object.defineProperty(globalThis, area, { value: new FakeStorage(), configurable: true });
  }
}

Object.assign(globalThis, {
  window: globalThis,
  location: new URL("http://127.0.0.1/"),
  getComputedStyle: () => ({}),
  addEventListener() {},
  removeEventListener() {},
  document: {
    createElement: () => new FakeElement(),
    createElementNS: () => new FakeElement(),
    querySelector: () => null,
    body: new FakeElement(),
  },
  ResizeObserver: class {
    observe() {}
  },
});
clearStorage();
