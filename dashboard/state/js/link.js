// The link in the address, which links.py writes and reads.

const hasLink = () => /^#\d+\./.test(location.hash);

// The text after the #, or null if the address is no link. A link cut before the # gives "".
// The address is then made plain, so that a reload shows the user's work and not the link again.
export function takeLink(query) {
  const address = new URL(location.href);
  if (!address.searchParams.has(query) && !hasLink()) return null;
  const text = address.hash.slice(1);
  address.hash = "";
  address.searchParams.delete(query);
  history.replaceState(null, "", address);
  return text;
}

// A link is opened at the start of a session, but a change after the # alone loads no page.
export function reloadForLinks() {
  addEventListener("hashchange", () => hasLink() && location.reload());
}
