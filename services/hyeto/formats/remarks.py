"""What a reader has to say about one file: errors, warnings and what it inferred."""

from dataclasses import dataclass, field

from hyeto.errors import InputError, LimitError

_NAMED = 5


@dataclass
class Remarks:
    """Warnings are doubts, shown by every command. Notes are sound inferences, shown on request."""

    name: str
    place: str = "line"
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def at(self, line: int | None, remark: str) -> str:
        return f"{self.name}{'' if line is None else f', {self.place} {line}'}: {remark}"

    def error(self, line: int | None, reason: str) -> InputError:
        return InputError(self.at(line, reason))

    def past_limit(self, line: int | None, reason: str) -> LimitError:
        return LimitError(self.at(line, reason))

    def cut_short(self, line: int, value: str) -> InputError:
        return self.error(
            line,
            f"the file seems cut short at {shown(value)}; fetch it again or, if it is whole, "
            "end it with a line break",
        )

    def warn(self, line: int | None, remark: str, count: int = 1) -> None:
        self.warnings.append(self.at(line, remark + (f" ({count:,} in all)" if count > 1 else "")))

    def warn_each(self, remarks: list[tuple[int, str]], others: str) -> None:
        """Name the first few (line, remark), and count the rest as so many `others`."""
        for line, remark in remarks[:_NAMED]:
            self.warn(line, remark)
        if len(remarks) > _NAMED:
            self.warn(None, f"{len(remarks) - _NAMED:,} more {others}")

    def note(self, remark: str) -> None:
        if remark not in self.notes:
            self.notes.append(remark)

    def branch(self) -> "Remarks":
        """A copy, for what concerns only one of the file's stations."""
        return Remarks(self.name, self.place, [*self.warnings], [*self.notes])


def shown(value: str) -> str:
    """A value from a file, short and printable enough for a message."""
    return repr(value if len(value) <= 60 else value[:60] + "…")
