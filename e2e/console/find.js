// Returns the middle of the first control with a name, if it is ready and nothing covers it.
/** @param {string} name */
(name) => {
  for (const control of document.querySelectorAll("a, button, label, summary, [aria-label]")) {
    const parts = control.matches("a, button, label, summary") ? [control, ...control.childNodes] : [];
    const names = [control.ariaLabel, ...parts.map((part) => part.textContent)];
    if (!names.includes(name) || control.matches("nav, :disabled, [aria-busy]") || !control.checkVisibility()) continue;
    if (!control.closest("header")) control.scrollIntoView({ block: "center" });
    const box = control.getBoundingClientRect();
    const middle = [box.x + box.width / 2, box.y + box.height / 2];
    if (control.contains(document.elementFromPoint(...middle))) return middle;
  }
  return [];
}
