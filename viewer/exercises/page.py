"""A class's results as one web page: a table, and then each file's mistakes in pictures."""

from collections.abc import Sequence

from ..web_page import Markup, element, legend, page_bytes, picture
from .findings import Check
from .grading import Graded, table_rows


def class_page(results: Sequence[Graded], title: str) -> bytes:
    heading, *rows = table_rows(results)
    lines = [element("tr", *(element("th", each) for each in heading))]
    for number, ((name, *cells, outcome), result) in enumerate(zip(rows, results, strict=True)):
        link = element("td", element("a", name, href=f"#file{number}"))
        lines.append(
            element(
                "tr",
                link,
                *(element("td", each) for each in cells),
                element("td.match" if result.passed else "td.different", outcome),
            )
        )
    summary = f"{sum(each.passed for each in results)} of {len(results)} files passed."
    sections = (_section(number, each) for number, each in enumerate(results))
    return page_bytes(title, element("h1", title), element("p", summary), element("table", *lines), *sections)


def _section(number: int, result: Graded) -> Markup:
    return element(
        "section",
        element("h2", result.file or "The built-in stages", id=f"file{number}"),
        element("pre.different", result.error) if result.error else element("p", result.summary(), " ", result.remark),
        *(element("p.different", f"The stage {name} is required, but was not found.") for name in result.lacks),
        element("div.columns", *map(_failure, result.checks)),
    )


def _failure(check: Check) -> Markup | str:
    if not (failure := check.failure):
        return ""
    return element(
        "figure",
        element("h3.different", check.name),
        element("p", failure.message),
        picture(failure.image, check.name, "small"),
        element("figcaption", legend(failure.colors), f"{failure.extent}. The input was {failure.given.tolist()}."),
    )
