// Everything reaches the page as text nodes, never as markup, so a name cannot become code.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export function showWarnings(list, warnings) {
  list.replaceChildren(...warnings.map((warning) => element("li", {}, warning.message)));
}

/** An event handler that shows the error of `action`, if it has one, in place of the last. */
export function reporting(action) {
  return async (event) => {
    if (event?.type === "submit") event.preventDefault();
    byId("error").hidden = true;
    try {
      await action(event);
    } catch (error) {
      if (error.name !== "AbortError") Object.assign(byId("error"), { textContent: error.message, hidden: false });
    }
  };
}

export function copyOnClick(button, text) {
  const caption = button.textContent;
  button.onclick = reporting(async () => {
    // Browsers offer the clipboard only to HTTPS and to localhost.
    if (!navigator.clipboard) return prompt("Copy this:", text());
    await navigator.clipboard.writeText(text());
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = caption), 1500);
  });
}
