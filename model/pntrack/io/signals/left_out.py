"""The numbers of a file that stand outside its rows: in titles, messages and comments."""

import re

from pntrack.io.signals.lines import TEXT
from pntrack.io.signals.stream import Stream
from pntrack.io.text import excerpt

# Dates, versions, places in a source, bit ranges, what the tools write, and numbers that a word beside them explains.
_EXPLAINED = re.compile(
    r"\d+([-/.:])\d+\1\d+|\bv\d+(\.\d+)+|\.(s?vh?|vhdl?|py|cpp)[:(][\d:]+|\[\d+(:|\.\.)\d+\]"
    r"|\$(finish|stop) called at[ a-z:]+\d+( \(\w+\))?|\bline \d+|((start|end) time|// fail:|^- .*verilator).*"
    r"|^// 0x\w{8}$|^-?\d+(, *x+)+,? *$"
    r"|\b((run|test|symbol) #?|(seed|version|time|total|errors?|warnings?|uvm_\w+)\W+)\d+\b"
    r"|\b\d+[ -]?([fpnum]s|[kmg]?hz|db|qam|bits?|(word|sample|symbol|llr|cycle|error|warning|mismatche?)s)\b"
)


def left_out(stream: Stream, parts: int) -> tuple[list[str], str]:
    """Once the rows are read: a note of those numbers, and the first place where `parts` of them look like the data."""
    table, found, suspect = stream.table, list[str](), ""
    sample = {cell.lower().lstrip("+-") for column in stream.data or table.columns for cell in column.sample} or {"0"}
    marks = {*"".join(sample)} - {*", +-"}
    digit = rf"[\dx{'a-f' * bool(marks & {*'abcdfhx'})}{re.escape(''.join(marks))}]"
    most = max(map(len, sample))
    least = most if min(map(len, sample)) == most else 1
    # A lone short number must start a token. Longer ones count inside one too, as where a newline is missing.
    run = re.compile(r"(?<![\w.])" * (parts == 1 and least < 5) + rf"({digit}{{{least},}}+)(\w?)")

    def is_like(digits: str, touched: str) -> bool:
        if re.search(r"\d", digits):
            return bool(touched) or len(digits) <= most + (least < 5)
        return len(digits.strip(".")) > 1 and not touched

    has_labels = any(table.columns[0].labels)
    first_labelled = next((numbers[0] for numbers, _ in stream.rows()), 0) if has_labels else 0
    names = [re.escape(column.name) for column in table.columns if column.name and (table.columns[1:] or column.labels)]
    named = re.compile(rf"(?<!\w)({'|'.join(sorted(names, key=len)[::-1])})(?!\w)")
    for number, line, is_row in sorted(table.aside.values()):
        text = named.sub("", line).lower().strip()
        # A short number is part of a remark in a worded comment, or in a title above rows that have their labels.
        is_apart = is_row or not table.dialect.bare(line) or number < first_labelled
        is_prose = len(TEXT.findall(text)) > (2 if number < table.first_line - 1 else 4)
        is_remark = is_prose or (is_apart and least < 5 and TEXT.search(text))
        is_word = sum(is_like(*match) for match in run.findall(_EXPLAINED.sub(" ", text))) >= parts
        if is_word and not (suspect or is_remark or (is_row and table.dialect.annotated)):
            found.insert(0, suspect := f"line {number}, {excerpt(line)}")
        elif re.search(r"\d", text):
            found.append(f"line {number}, {excerpt(line)}")
    note = f"{table.path} has numbers outside its rows, which were not read, as in {'; '.join(found[:4])}."
    return [note] * bool(found), suspect
