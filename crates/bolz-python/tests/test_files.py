import io
import lzma
import random
import struct
import tarfile

import pytest

import bolz


class Pipe:
    """A file with only read and write, which move at most 999 bytes a call."""

    def __init__(self):
        self.data = bytearray()

    def write(self, data):
        self.data += data[:999]
        return len(data[:999])

    def read(self, size):
        piece = self.data[: min(size, 999)]
        del self.data[: len(piece)]
        return piece


def test_modes(tmp_path):
    path = tmp_path / "a.bolz"
    with bolz.open(path, "xt", encoding="latin-1", newline="\r\n") as file:
        file.write("été\n")
    assert bolz.decompress(path.read_bytes()) == "été\r\n".encode("latin-1")
    with bolz.open(str(path), "rt", encoding="latin-1") as file:
        assert list(file) == ["été\n"]
    with pytest.raises(FileExistsError):
        bolz.open(path, "x")
    for mode in ["w", "ab"]:
        with bolz.open(path, mode) as file:
            assert file.write(b"line\n") == file.tell() == 5
    with bolz.open(path) as file:
        assert (file.peek(1)[:1], file.readlines()) == (b"l", [b"line\n"] * 2)


def test_a_wrong_call_leaves_the_file(tmp_path):
    path = tmp_path / "precious"
    path.write_bytes(b"kept")
    for mode, options in [
        ("w", {"level": 99}),
        ("w", {"encoding": "ascii"}),
        ("w", {"patch_from": path}),
        ("w+", {}),
        ("wbt", {}),
        ("r", {"level": 1}),
        ("r", {"defer_flush": True}),
    ]:
        with pytest.raises(ValueError):
            bolz.open(path, mode, **options)
    assert path.read_bytes() == b"kept"


def test_what_a_file_cannot_do():
    with bolz.open(io.BytesIO(), "w") as written, pytest.raises(io.UnsupportedOperation):
        written.read()
    with bolz.open(io.BytesIO()) as read, pytest.raises(io.UnsupportedOperation):
        read.write(b"")
    for call in [read.read, read.tell, written.flush, lambda: written.write(b"")]:
        with pytest.raises(ValueError, match="closed"):
            call()


@pytest.mark.parametrize("options", [{}, {"block_size": 30_000}, {"seekable": 4096}])
def test_seeks_and_reads_are_those_of_the_content(text, options):
    rng, plain = random.Random(0), io.BytesIO(text)
    outer = io.BytesIO(b"before" + bolz.compress(text, 1, **options))
    outer.seek(len(b"before"))
    with bolz.open(outer) as file:
        for _ in range(200):
            size, place = rng.choice([0, 1, 5000, 70_000, -1]), rng.randrange(len(text) + 9)
            assert file.read(size) == plain.read(size)
            offset, whence = rng.choice(
                [(place, 0), (place - file.tell(), 1), (place - len(text), 2)]
            )
            assert file.seek(offset, whence) == plain.seek(min(place, len(text)))
            assert (file.readline(), file.tell()) == (plain.readline(), plain.tell())
    assert not outer.closed


@pytest.mark.parametrize("size", [0, 10, 50_000])
@pytest.mark.parametrize("whence", [io.SEEK_SET, io.SEEK_CUR, io.SEEK_END])
def test_seeks_past_either_end_are_those_of_lzma(text, size, whence):
    def trace(module):
        with module.open(io.BytesIO(module.compress(text[:size]))) as file:
            return [
                (file.read(3), file.seek(offset, whence), file.tell(), file.read(3))
                for offset in (-1, size + 1, -4, -size - 9, 1 << 62, -(1 << 62), 1, size)
            ]

    assert trace(bolz) == trace(lzma)


def test_a_seek_reads_little_of_the_file():
    class Counting(io.BytesIO):
        count = 0

        def read(self, size):
            self.count += size
            return super().read(size)

    noise = random.Random(0).randbytes(4 << 20)
    outer = Counting(bolz.compress(noise, 1, seekable=True))
    with bolz.open(outer) as file:
        file.seek(3 << 20)
        assert file.read(100) == noise[3 << 20 :][:100]
    assert outer.count < 1 << 18


def test_a_pipe(text):
    pipe = Pipe()
    with bolz.open(pipe, "w", level=1) as file:
        file.write(text)
    with bolz.open(pipe) as file:
        assert (file.seekable(), file.read()) == (False, text)


def test_errors_come_out_as_they_are(text):
    class Broken(io.BytesIO):
        def read(self, size):
            raise LookupError("mine")

    with pytest.raises(LookupError, match="mine"):
        bolz.open(Broken()).read()
    with pytest.raises(bolz.BolzError, match="at offset"):
        bolz.open(io.BytesIO(bolz.compress(text, 1)[:-1])).read()


def test_a_failed_write_never_passes_for_a_whole_file(text):
    class FailsOnce(io.BytesIO):
        def write(self, data):
            del FailsOnce.write
            raise OSError("full")

    outer = FailsOnce()
    with bolz.open(outer, "w", level=1, block_size=1000) as file:
        with pytest.raises(OSError, match="full"):
            file.write(text[:5000])
        with pytest.raises(bolz.BolzError, match="earlier"):
            file.write(text)
    assert outer.getvalue() == b""


@pytest.mark.parametrize("mode", ["r", "r|"])
def test_tarfile(text, tmp_path, mode):
    (tmp_path / "in").mkdir()
    for name in "abc":
        (tmp_path / "in" / name).write_bytes(text + name.encode())
    archive = tmp_path / "a.tar.bolz"
    with bolz.open(archive, "w", level=1) as file, tarfile.open(fileobj=file, mode="w") as tar:
        tar.add(tmp_path / "in", "in")
    with bolz.open(archive) as file, tarfile.open(fileobj=file, mode=mode) as tar:
        found = {member.name: tar.extractfile(member).read() for member in tar if member.isfile()}
    assert found == {f"in/{name}": text + name.encode() for name in "abc"}


def test_appended_seekable_zstd_has_one_table_for_all(tmp_path):
    path = tmp_path / "parts.zst"
    for mode in "wa":
        with bolz.open(path, mode, format="zstd", seekable=1000) as file:
            file.write(b"ab" * 1200)
            file.flush(file.FLUSH_FRAME)
            file.write(b"c" * 100)
    packed = path.read_bytes()
    (count,) = struct.unpack("<I", packed[-9:-5])
    frames = list(struct.iter_unpack("<II", packed[-9 - 8 * count : -9]))
    assert sum(size for size, _ in frames) == len(packed) - 17 - 8 * count
    assert sum(content for _, content in frames) == 5000

    path.write_bytes(b"no table")
    with pytest.warns(UserWarning, match="seek table"):
        bolz.open(path, "a", format="zstd", seekable=True).close()


def test_an_old_file_that_changes_before_the_flush_is_an_error(tmp_path):
    content = bytearray(b"last week's release, word for word. " * 100)
    path = tmp_path / "old"
    path.write_bytes(content)
    compressor = bolz.BolzCompressor(patch_from=path)
    content[:4] = b"this"
    path.write_bytes(content)
    compressor.compress(content)
    with pytest.raises(bolz.BolzError, match="old file has changed"):
        compressor.flush()


def test_an_old_buffer_is_copied_by_the_constructor():
    original = b"last week's release, word for word. " * 100
    content = bytearray(original)
    compressor = bolz.BolzCompressor(patch_from=content)
    content[:4] = b"this"
    patch = compressor.compress(content) + compressor.flush()
    assert bolz.decompress(patch, patch_from=original) == content
