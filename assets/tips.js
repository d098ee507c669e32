// Explains a symbol on hover or focus, and closes menus.
(() => {
  const tip = Object.assign(document.createElement("div"), { id: "tip", hidden: true });
  tip.setAttribute("role", "tooltip");
  document.body.append(tip);
  let owner = null;

  function show(symbol) {
    owner?.removeAttribute("aria-describedby");
    owner = symbol;
    tip.hidden = !symbol;
    if (!symbol) return;
    symbol.setAttribute("aria-describedby", tip.id);
    tip.textContent = symbol.dataset.tip;
    const { left, top, bottom } = symbol.getBoundingClientRect();
    const fits = bottom + tip.offsetHeight + 12 < innerHeight;
    tip.style.left = `${Math.max(8, Math.min(left, innerWidth - tip.offsetWidth - 8))}px`;
    tip.style.top = `${fits ? bottom + 6 : top - tip.offsetHeight - 6}px`;
  }

  function closeMenus(except) {
    for (const menu of document.querySelectorAll("details.menu[open]")) {
      if (menu === except) continue;
      if (menu.contains(document.activeElement)) menu.querySelector("summary").focus();
      menu.open = false;
    }
  }

  for (const type of ["pointerover", "focusin"]) {
    document.addEventListener(type, ({ target }) => show(target.closest?.("[data-tip]")));
  }
  document.addEventListener("focusout", () => show(null));
  document.addEventListener("click", ({ target, isTrusted }) => {
    // An entry that edits the model closes its own menu too.
    if (isTrusted) closeMenus(target.closest("[data-edit]") ? null : target.closest("details.menu"));
  });
  document.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    show(null);
    closeMenus();
  });
})();
