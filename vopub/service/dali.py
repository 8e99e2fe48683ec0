"""Request parameters, by the rules that all DAL services share (DALI 1.1 section 3)."""

from collections import defaultdict
from collections.abc import AsyncGenerator, Iterable
from contextlib import aclosing
from urllib.parse import parse_qsl

from starlette.exceptions import HTTPException
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import Request

from vopub.errors import QueryError

URLENCODED = "application/x-www-form-urlencoded"
MULTIPART = "multipart/form-data"


class Parameters:
    """The parameters of one request. Names ignore case and values do not (section 3.1)."""

    def __init__(self, pairs: Iterable[tuple[str, str]]) -> None:
        self._values: dict[str, list[str]] = defaultdict(list)
        for name, value in pairs:
            self._values[name.upper()].append(value)

    def all(self, name: str) -> list[str]:
        """The values of a parameter. A blank one, which a form sends for an empty box, is no value."""
        return [value for value in self._values.get(name, ()) if value.strip()]

    def single(self, name: str) -> str | None:
        """The value of a parameter that may be given at most once (section 3.2)."""
        values = self.all(name)
        if len(values) > 1:
            raise QueryError(f"The parameter {name} is given {len(values)} times.", remedy="Give it once.")
        return values[0] if values else None

    def required(self, name: str, *, remedy: str) -> str:
        value = self.single(name)
        if value is None:
            raise QueryError(f"The parameter {name} is missing.", remedy=remedy)
        return value

    def maxrec(self) -> int | None:
        """The number of rows that the client will take (section 3.4.4)."""
        text = self.single("MAXREC")
        if text is None:
            return None
        try:
            if (rows := int(text)) >= 0:
                return rows
        except ValueError:
            pass
        raise QueryError(f'MAXREC is "{text}", which is no number of rows.', remedy="Give 0 or more.")


async def read_parameters(request: Request, max_bytes: int) -> Parameters:
    """Collect the parameters from the URL and, for a POST, from a body of at most `max_bytes`."""
    pairs = _decode_pairs(request.scope["query_string"])
    if request.method == "POST":
        async with aclosing(_bounded_body(request, max_bytes)) as body:
            pairs += await _body_pairs(request, body, max_bytes)
    return Parameters(pairs)


async def _bounded_body(request: Request, max_bytes: int) -> AsyncGenerator[bytes, None]:
    size = 0
    async for chunk in request.stream():
        size += len(chunk)
        if size > max_bytes:
            raise HTTPException(413, f"The request is larger than the limit of {max_bytes} bytes.")
        yield chunk


async def _body_pairs(
    request: Request, body: AsyncGenerator[bytes, None], max_bytes: int
) -> list[tuple[str, str]]:
    media_type = request.headers.get("content-type", URLENCODED).partition(";")[0].strip().lower()
    if media_type == MULTIPART:
        try:
            form = await MultiPartParser(request.headers, body, max_part_size=max_bytes).parse()
        except (MultiPartException, ValueError) as error:
            raise QueryError(f"The multipart request cannot be read: {error}") from error
        await form.close()
        return [(name, value) for name, value in form.multi_items() if isinstance(value, str)]

    content = b"".join([chunk async for chunk in body])
    if content and media_type != URLENCODED:
        raise HTTPException(415, f"Send the parameters as {URLENCODED} or {MULTIPART}.")
    return _decode_pairs(content)


def _decode_pairs(encoded: bytes) -> list[tuple[str, str]]:
    # Starlette takes unescaped bytes for Latin-1 and replaces broken escapes. Either would
    # change a string in a query without a word, and so select other rows.
    try:
        return parse_qsl(encoded.decode(), errors="strict")
    except UnicodeDecodeError as error:
        raise QueryError(
            "The parameters are not UTF-8 text.", remedy="Encode them as UTF-8, and write % as %25."
        ) from error
