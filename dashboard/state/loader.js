// Hands each run to a module of js/, which is fetched once.

export default async function (component) {
  const { parentElement, data } = component;
  parentElement.loading ??= import(new URL(data.module, document.baseURI));
  return (await parentElement.loading).default(component);
}
