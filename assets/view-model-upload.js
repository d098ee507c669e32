// The Model view's files: a model to open, and when its upload of data lets go of what it holds.
(() => {
  const upload = () => explorer.uploads.named("model");
  const isOpen = () => Boolean(explorer.state.get().options["model.upload"]);

  document.addEventListener("change", async ({ target }) => {
    const { most } = target.closest?.('#editor [data-file="model"]')?.dataset ?? {};
    const file = most && target.files[0];
    if (!file) return;
    target.closest("details").open = false;
    await explorer.uploads
      .contents(file, +most)
      .then((value) => explorer.edits.queue({ do: "open", value }), explorer.notices.say);
    target.value = ""; // so that the same file can be chosen again once it is mended
  });

  explorer.upload = {
    /** Let go of a file once its card is closed. */
    follow() {
      if (upload().get().file && !isOpen()) upload().clear();
    },
    clear: () => upload().clear(),
  };
})();
