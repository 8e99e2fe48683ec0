"""Request parameters, by the rules that all DAL services share (DALI 1.1 section 3)."""

from collections import defaultdict
from collections.abc import AsyncGenerator, Iterable, Sequence
from contextlib import aclosing
from urllib.parse import parse_qsl

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import Request

from vopub.errors import QueryError

URLENCODED = "application/x-www-form-urlencoded"
MULTIPART = "multipart/form-data"


class Parameters:
    """The parameters of one request. Names ignore case and values do not (section 3.1)."""

    def __init__(self, pairs: Iterable[tuple[str, str | bytes]]) -> None:
        self._values: dict[str, list[str | bytes]] = defaultdict(list)
        for name, value in pairs:
            self._values[name.upper()].append(value)

    def all(self, name: str) -> list[str]:
        """The values of a parameter. A blank one, which a form sends for an empty box, is no value."""
        values = self._values.get(name, ())
        try:
            texts = [value if isinstance(value, str) else value.decode("utf-8-sig") for value in values]
        except UnicodeDecodeError as error:
            raise QueryError(
                f"The parameter {name} is not UTF-8 text.", remedy="Encode it as UTF-8."
            ) from error
        return [text for text in texts if text.strip()]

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
    pairs: list[tuple[str, str | bytes]] = [*_decode_pairs(request.scope["query_string"])]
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
) -> Sequence[tuple[str, str | bytes]]:
    media_type = request.headers.get("content-type", URLENCODED).partition(";")[0].strip().lower()
    if media_type == MULTIPART:
        return await _parts(_MultipartParser(request.headers, body, max_bytes))

    content = b"".join([chunk async for chunk in body])
    if content and media_type != URLENCODED:
        raise HTTPException(415, f"Send the parameters as {URLENCODED} or {MULTIPART}.")
    return _decode_pairs(content)


class _MultipartParser(MultiPartParser):
    """Starlette silently takes what is not UTF-8 for Latin-1, and drops a last part that is cut short."""

    def __init__(self, headers: Headers, body: AsyncGenerator[bytes, None], max_bytes: int) -> None:
        super().__init__(headers, body, max_part_size=max_bytes)
        self.contents: list[bytearray] = []
        self.complete = False

    def on_part_begin(self) -> None:
        super().on_part_begin()
        self.contents.append(bytearray())

    def on_part_data(self, data: bytes, start: int, end: int) -> None:
        self.contents[-1] += data[start:end]

    def on_end(self) -> None:
        self.complete = True


async def _parts(parser: _MultipartParser) -> list[tuple[str, bytes]]:
    """The bytes of every part, since some clients give a file name even to a plain parameter."""
    try:
        form = await parser.parse()
    except (MultiPartException, ValueError) as error:
        raise QueryError(f"The multipart request cannot be read: {error}") from error
    await form.close()
    if not parser.complete:
        raise QueryError("The multipart request is cut short.", remedy="End it with the closing boundary.")
    names = [name for name, _ in form.multi_items()]
    return list(zip(names, map(bytes, parser.contents), strict=True))


def _decode_pairs(encoded: bytes) -> list[tuple[str, str]]:
    # Starlette takes unescaped bytes for Latin-1 and replaces broken escapes. Either would
    # change a string in a query without a word, and so select other rows.
    try:
        return parse_qsl(encoded.decode(), errors="strict")
    except UnicodeDecodeError as error:
        raise QueryError(
            "The parameters are not UTF-8 text.", remedy="Encode them as UTF-8, and write % as %25."
        ) from error
