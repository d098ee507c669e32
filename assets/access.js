// Mends Dash's own controls for the keyboard and for screen readers, as they arrive on the page.
(() => {
  let ids = 0;
  const idOf = (element) => (element.id ||= `named-${++ids}`);

  // A menu is reached through a hidden decoy input and is named by its value alone.
  function mendMenu(button) {
    if (button.tabIndex === 0) return;
    button.tabIndex = 0;
    const label = button.closest("label")?.querySelector(".field-label");
    const parts = [label, button.querySelector(".dash-dropdown-trigger")].filter(Boolean);
    button.setAttribute("aria-labelledby", parts.map(idOf).join(" "));
  }

  // Radio buttons and check boxes are wrapped in the roles of a list, which hide them.
  function mendChoice(label) {
    if (label.closest(".dash-dropdown-content")) return;
    label.removeAttribute("role");
    label.removeAttribute("aria-selected");
    label.closest("[role=listbox]")?.setAttribute("role", "group");
  }

  function mend() {
    document.querySelectorAll("button.dash-dropdown").forEach(mendMenu);
    document.querySelectorAll("label.dash-options-list-option[aria-selected]").forEach(mendChoice);
  }

  // A menu opens with the focus on its present choice, where typing would do nothing.
  function typeToSearch({ key, target, ctrlKey, metaKey }) {
    if (key.length > 1 || key === " " || ctrlKey || metaKey) return;
    target.closest(".dash-dropdown-content")?.querySelector(".dash-dropdown-search")?.focus();
  }

  document.addEventListener("keydown", typeToSearch, true);
  new MutationObserver((records) => {
    if (records.some(({ target }) => !target.closest(".plot"))) mend();
  }).observe(document.body, { childList: true, subtree: true, attributeFilter: ["aria-selected"] });
})();
