// Loads the canvas once. A rerun calls this again without remounting.

function stylesheet(parent, href) {
  return new Promise((onload) => {
    const link = { rel: "stylesheet", href, onload, onerror: onload };
    parent.append(Object.assign(document.createElement("link"), link));
  });
}

export default async function (component) {
  const { parentElement, data } = component;
  const folder = new URL(data.address, document.baseURI);
  parentElement.loading ??= Promise.all([
    import(`${folder}component.js`),
    stylesheet(parentElement, `${folder}canvas.css`),
    stylesheet(parentElement, `${folder}popups.css`),
  ]);
  const [{ show }] = await parentElement.loading;
  show(component);
}
