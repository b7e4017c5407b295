// Lets each table of results be sorted by a click on a heading.
for (const table of document.querySelectorAll("#tables details table")) {
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.textContent = heading.textContent;
    heading.replaceChildren(button);
    button.onclick = () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const text = (line) => line.cells[column].textContent;
      const value = (line) => Number(text(line).replace(/[,%]/g, ""));
      const lines = [...table.tBodies[0].rows], isNumeric = !lines.map(value).some(Number.isNaN);
      const compare = (a, b) => (isNumeric ? value(a) - value(b)
        : text(a).localeCompare(text(b), undefined, { numeric: true }));
      table.tBodies[0].append(...lines.sort((a, b) => sign * compare(a, b)));
    };
  });
}
