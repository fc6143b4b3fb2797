"""Writes Markdown tables, and replaces the marked parts of a page."""


def table(head: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [head, ["---"] * len(head), *rows])


def replace_part(page: str, name: str, text: str) -> str:
    begin, end = f"<!-- begin {name} -->\n", f"<!-- end {name} -->\n"
    return f"{page[:page.index(begin)]}{begin}\n{text}\n{page[page.index(end):]}"
