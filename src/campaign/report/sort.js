for (const table of document.querySelectorAll("table")) {
  const headings = [...table.tHead.rows[1].cells];
  headings.forEach((heading, column) => heading.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headings.forEach(other => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const rows = [...table.tBodies[0].rows].sort((first, second) => {
      const a = first.cells[column], b = second.cells[column];
      const x = a.dataset.value, y = b.dataset.value;
      if (x && y) return sign * (x - y);
      // Cells without a number stay last in both directions.
      if (x || y) return x ? -1 : 1;
      return sign * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
    });
    table.tBodies[0].append(...rows);
  }));
}
