// A click on a column's heading sorts its table, and a second click reverses the order.
const byText = new Intl.Collator("en", { numeric: true }).compare;

function sortTable(heading) {
  const body = heading.closest("table").tBodies[0];
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const rows = [...body.rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, text: cell.textContent, number: parseFloat(cell.dataset.value) };
  });
  if (heading.classList.contains("number")) {
    // Cells without a value go last, whichever the direction.
    rows.sort((a, b) => isNaN(a.number) - isNaN(b.number) || direction * (a.number - b.number) || 0);
  } else {
    rows.sort((a, b) => direction * byText(a.text, b.text));
  }
  body.append(...rows.map((each) => each.row));
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
}

for (const heading of document.querySelectorAll("thead th")) {
  heading.addEventListener("click", () => sortTable(heading));
}

// A phone hides its scroll bars, so a line says where a table goes on beyond the edge.
for (const hint of document.querySelectorAll(".scroll-hint")) {
  const box = hint.nextElementSibling;
  new ResizeObserver(() => (hint.hidden = box.scrollWidth <= box.clientWidth + 1)).observe(box);
}
