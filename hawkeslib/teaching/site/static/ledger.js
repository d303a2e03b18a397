// Filters the ledger's rows by paper, verdict and text.
for (const ledger of document.querySelectorAll(".ledger")) {
  const filters = ledger.querySelector(".ledger-filters");
  const rows = [...ledger.querySelectorAll(".claim")];
  const wanted = (name) => filters.querySelector(`[name=${name}]`).value;

  const update = () => {
    const text = wanted("text").trim().toLowerCase();
    for (const row of rows) {
      row.hidden = !(
        ["paper", "verdict"].every((key) => ["", row.dataset[key]].includes(wanted(key))) &&
        row.textContent.toLowerCase().includes(text)
      );
    }
    const shown = rows.filter((row) => !row.hidden).length;
    ledger.querySelector("[role=status]").textContent = `${shown} of ${rows.length} rows`;
  };

  filters.hidden = false;
  filters.addEventListener("input", update);
  window.addEventListener("pageshow", update);
}
