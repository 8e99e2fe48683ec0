import pytest

import vopub


class Published:
    """What a file gives when it is imported with no descriptor."""

    def __init__(self, path, site, **options):
        self.site = vopub.Site(site)
        self.report = self.site.import_(path, name="s", **options)
        self.notices = "\n".join(map(str, self.report.notices))

    def table(self, name=None):
        """In the file's order, if it has no position."""
        return self.site.query(f"SELECT * FROM s.{name or next(iter(self.report.tables))}")

    def columns(self, name=None):
        return {column.name: column.tolist() for column in self.table(name).itercols()}


@pytest.fixture
def published(tmp_path):
    """Return a function that saves texts or bytes under their names, and imports the first."""

    def publish(files, **options):
        folder = tmp_path / f"data{len(list(tmp_path.iterdir()))}"
        folder.mkdir()
        for name, content in files.items():
            if content is not None:
                (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return Published(folder / next(iter(files)), folder / ".site", **options)

    return publish
