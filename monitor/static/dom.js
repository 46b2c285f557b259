// Small helpers for the page. Text only ever goes in as text, so no id is read as markup.

export const $ = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Writing the same text again would still cost a layout. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export function setTone(node, tone) {
  if (node.dataset.tone !== tone) node.dataset.tone = tone;
}

/** `choices` are [value, label]. A list that is the same is left alone, as it may be open. */
export function setOptions(select, choices, value) {
  const key = JSON.stringify(choices);
  if (select.choicesKey !== key) {
    select.choicesKey = key;
    select.replaceChildren(...choices.map(([choice, label]) => new Option(label, choice)));
  }
  if (value !== undefined && select.value !== value) select.value = value;
}

let toastTimer;

export function toast(text) {
  setText($("toast"), text);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => setText($("toast"), ""), 5000);
}

/** Beside the pointer. With no text it goes away. */
export function tip(event, text) {
  const box = $("tip");
  box.hidden = !text;
  if (!text) return;
  setText(box, text);
  box.style.left = "0";
  const left = Math.min(event.clientX + 14, innerWidth - box.offsetWidth - 20);
  const below = event.clientY + 16 + box.offsetHeight < innerHeight;
  box.style.left = `${Math.max(0, left)}px`;
  box.style.top = `${event.clientY + (below ? 16 : -box.offsetHeight - 8)}px`;
}

/** Opens a dialog's form. If `submit` throws, the form stays open and shows why.
 *  Resolves to whether it was submitted. */
export function ask(dialog, submit, complaint = "") {
  const error = dialog.querySelector(".error");
  setText(error, complaint);
  dialog.querySelector("button[type=button]").onclick = () => dialog.close();
  let busy = false;
  dialog.querySelector("form").onsubmit = async (event) => {
    event.preventDefault();
    if (busy) return;
    busy = true;
    try {
      await submit();
      dialog.close("done");
    } catch (failure) {
      setText(error, failure.message);
    }
    busy = false;
  };
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "done"), { once: true });
  });
}
