// One text in localStorage that all tabs share. A tab writes it only after the server has merged
// the stored text, which may come from an earlier visit or from another tab.

import { read, write } from "./storage.js";

export class SharedText {
  constructor(name) {
    this.key = `relcore.${name}`;
    // The stored text that the server has merged, and the server's own latest text.
    this.merged = this.own = null;
    this.revision = 0;
    // What the server has been asked to merge, and why the browser refused to store a text.
    this.offer = this.refused = null;
  }

  // What a new session needs: the stored text, and this tab's own if that could not be stored.
  firstOffer() {
    const [unsaved, earlier] = this.refused ? [this.own, this.merged] : [null, null];
    return { number: 1, text: read(this.key), earlier, unsaved };
  }

  // The server sends each revision once. If this tab has missed it, an offer brings it again.
  sync({ acknowledged, revision, withheld, text }) {
    if (this.offer?.number === acknowledged) [this.merged, this.offer] = [this.offer.text, null];
    if (text !== null) [this.own, this.revision] = [text, revision];
    const stored = read(this.key);
    if (stored !== this.merged || (revision !== this.revision && !withheld)) {
      this.offer ??= { number: acknowledged + 1, text: stored, earlier: this.merged };
    }
    if (this.offer || withheld || this.own === null) return;
    this.refused = this.own === stored ? null : write(this.key, this.own);
    if (!this.refused) this.merged = this.own;
  }
}
