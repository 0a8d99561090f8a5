import pytest

from layouts.demand.timetable_files import read_timetable


@pytest.fixture
def timetable_of(tmp_path):
    """Each file is given as its text or its bytes."""

    def read(*contents, **options):
        paths = [tmp_path / f"calls{number or ''}.csv" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_timetable(*paths, **options)

    return read
