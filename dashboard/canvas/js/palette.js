// Colours: the page's theme on screen, and fixed ones for exported files, which have no CSS.

export const PAPER = {
  ink: "#1c2430",
  paper: "#ffffff",
  wire: "#7d8794",
  part: "#1f77c4",
  partFill: "#e9f2fa",
  shared: "#a3488f",
  terminal: "#00805d",
  warning: "#c8401e",
  lit: "#e08600",
  noteFill: "#fdf6dc",
};

export const SCREEN = Object.fromEntries(
  Object.keys(PAPER).map((name) => [name, `var(--${name})`]),
);

// Pale yellow to dark red: the order shows in the lightness, so it survives printing in grey.
const SHADES = [
  [255, 247, 205],
  [253, 200, 105],
  [240, 125, 55],
  [200, 50, 35],
  [125, 10, 35],
];

export function shade(level) {
  const position = level * (SHADES.length - 1);
  const below = Math.min(Math.floor(position), SHADES.length - 2);
  const mixed = SHADES[below].map(
    (low, i) => low + (SHADES[below + 1][i] - low) * (position - below),
  );
  return `rgb(${mixed.map(Math.round)})`;
}

export function inkOnShade(level) {
  return level > 0.62 ? PAPER.paper : PAPER.ink;
}
