"""Write docs/tables.md from the schema: python -m docs.write_tables"""

from pathlib import Path

from market.files.schema import TABLES, Column, TableSpec

PAGE = Path(__file__).with_name("tables.md")


def render() -> str:
    head = (
        "# Input tables\n\n"
        "Generated from `market/files/schema.py` by `python -m docs.write_tables`.\n"
        "[Files](files.md) says how tables are read and combined.\n"
    )
    return head + "".join(map(_section, TABLES.values()))


def _section(spec: TableSpec) -> str:
    lines = [
        f"\n## {spec.name}\n",
        spec.meaning,
        "",
        "| Column | Type or unit | If blank | Meaning |",
    ]
    lines += ["|---|---|---|---|", *map(_row, spec.columns)]
    if spec.stored_only:
        names = ", ".join(f"`{name}`" for name in spec.stored_only)
        lines.append(f"\nStored, but without effect: {names}.")
    return "\n".join(lines) + "\n"


def _row(column: Column) -> str:
    blank = "" if column.default is None else f"{column.default:g}".replace("inf", "no limit")
    blank = "required" if column.required else blank
    return f"| `{column.name}` | {column.unit or column.kind} | {blank} | {column.meaning} |"


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
