"""WAV, .mat, .npy and .npz, as other programs write them."""

import io
import pickle
import struct
import wave

import h5py
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.io import savemat, wavfile

from lifesign import LifesignError

TIME = np.arange(300) / 50
Z = np.round(2000 + 2000j + 900 * np.exp(3j * np.sin(TIME)))
COLUMNS = np.stack([TIME, Z.real, Z.imag], axis=1)


def written(write):
    out = io.BytesIO()
    write(out)
    return out.getvalue()


def mat73(variables):
    def write(out):
        with h5py.File(out, "w", userblock_size=512) as file:
            for name, value in flat(variables):
                value = np.atleast_2d(value).T
                if value.dtype.kind == "U":
                    file.create_dataset(name, data=np.zeros((999, 1), "u2")).attrs[
                        "MATLAB_class"
                    ] = np.bytes_("char")
                else:
                    file.create_dataset(
                        name,
                        compression="gzip",
                        data=np.rec.fromarrays([value.real, value.imag], names="real,imag")
                        if value.dtype.kind == "c"
                        else value,
                    )

    return b"MATLAB 7.3 MAT-file" + written(write)[19:]


def flat(variables, joint="/"):
    for name, value in variables.items():
        yield from (
            ((name + joint + k, v) for k, v in value.items())
            if isinstance(value, dict)
            else [(name, value)]
        )


def npy(array):
    return written(lambda out: np.save(out, array))


def wav(samples, rate_hz=50):
    return written(lambda out: wavfile.write(out, rate_hz, samples))


CONTAINERS = {
    "v5": lambda variables: written(lambda out: savemat(out, variables)),
    "v7": lambda variables: written(lambda out: savemat(out, variables, do_compression=True)),
    "v7.3": mat73,
    "npz": lambda variables: written(lambda out: np.savez(out, **dict(flat(variables, ".")))),
    "packed npz": lambda variables: written(
        lambda out: np.savez_compressed(out, **dict(flat(variables, ".")))
    ),
}
CONTENTS = {
    "unsigned vectors": (
        {"I": Z.real.astype("u2"), "Q": Z.imag.astype("u2")[:, None], "Fs": 50, "note": "x"},
        {},
    ),
    "complex": ({"echo": Z, "time_s": TIME}, {}),
    "a matrix": ({"data": COLUMNS}, {"columns": "2,3"}),
    "a matrix on its side": ({"data": COLUMNS.T}, {"columns": "2,3"}),
    "a pair by its name": (
        {"iq": COLUMNS[:, 1:], "other": TIME[:90]},
        {"columns": "iq", "sample_rate_hz": 50},
    ),
    "by name": (
        {"a": Z.imag, "b": Z.real, "c": np.ones(900)},
        {"columns": "B,a", "sample_rate_hz": 50},
    ),
    "beside a longer reference": (
        {"radar_i": Z.real, "radar_q": Z.imag, "ecg": np.ones(900), "fs_radar": 50.0},
        {},
    ),
    "a struct": ({"run": {"i": Z.real, "q": Z.imag, "dt": 0.02}}, {}),
}


@pytest.mark.parametrize("contents", CONTENTS)
@pytest.mark.parametrize("container", CONTAINERS)
def test_named_arrays_give_the_same_recording(loaded, container, contents):
    variables, options = CONTENTS[contents]
    recording = loaded(CONTAINERS[container](variables), **options)
    assert (recording.samples.tolist(), recording.sample_rate_hz) == (Z.tolist(), 50)


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize(
    ("variables", "options", "cause"),
    [
        ({"a": Z.real, "b": Z.imag, "fs": 50}, {}, r"1 \(a\), 2 \(b\).*--columns"),
        ({"a": Z.real, "b": Z.imag[:200], "fs": 50}, {}, "a, b, which differ in length.*--columns"),
        ({"a": Z.real, "b": Z.imag[:200]}, {"columns": "a,b"}, "a has 300 and b has 200"),
        ({"a": Z.real}, {}, "--fs"),
        ({"a": Z.real, "fs": 50, "sample_rate": 60}, {}, "--fs"),
        ({"cube": np.ones((5, 5, 5))}, {}, "cube 5x5x5"),
        ({"cube": np.ones((9, 9, 9)), "labels": TIME, "fs": 50}, {}, "cube 9x9x9"),
    ],
    ids=range(7),
)
def test_what_is_not_plain_is_asked_for(loaded, container, variables, options, cause):
    with pytest.raises(LifesignError, match=cause):
        loaded(CONTAINERS[container](variables), **options)


@pytest.mark.parametrize(
    ("array", "options"),
    [
        (Z.astype(">c8"), {"sample_rate_hz": 50}),
        (COLUMNS, {"columns": "2,3"}),
        (np.asfortranarray(COLUMNS), {"columns": "2,3"}),
        (np.rec.fromarrays(COLUMNS.T, names="time_s,i,q"), {}),
    ],
    ids=range(4),
)
def test_an_npy_of_any_order_opens(loaded, array, options):
    recording = loaded(npy(array), **options)
    assert (recording.samples.tolist(), recording.sample_rate_hz) == (Z.tolist(), 50)


class Trap:
    sprung = False

    def __reduce__(self):
        return setattr, (Trap, "sprung", True)


def test_nothing_is_ever_unpickled(loaded):
    trap = np.array([Trap()])
    for content in (npy(trap), CONTAINERS["npz"]({"a": trap}), pickle.dumps(trap)):
        with pytest.raises(LifesignError, match="never unpickles"):
            loaded(content, sample_rate_hz=50)
    assert len(loaded(CONTAINERS["npz"]({"a": trap, "b": TIME}), sample_rate_hz=50).samples) == 300
    assert not Trap.sprung


def unwritten(shape):
    def write(out):
        with h5py.File(out, "w") as file:
            file.create_dataset("x", shape, "f8", chunks=True)

    return written(write)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            npy(TIME).replace(b"(300,), }" + 9 * b" ", b"(300000000000,), }"),
            "declares 300,000,000,000",
        ),
        (
            CONTAINERS["v5"]({"x": TIME}).replace(
                struct.pack("<II", 1, 300), struct.pack("<II", 1, 2**31 - 1)
            ),
            "over the limit",
        ),
        (
            CONTAINERS["v5"]({"x": TIME}).replace(
                struct.pack("<II", 1, 300), struct.pack("<II", 1, 10**8)
            ),
            "declares 100,000,000",
        ),
        (unwritten((10**12,)), "over the limit"),
        (unwritten((10**8,)), "not in the file"),
        (wav(Z.real.astype("i2"), 2_000_000), "too high"),
    ],
    ids=range(6),
)
def test_a_small_file_that_declares_too_much_is_refused(loaded, content, cause):
    with pytest.raises(LifesignError, match=cause):
        loaded(content, sample_rate_hz=None if content.startswith(b"RIFF") else 2000)


def test_hdf5_data_in_another_file_are_not_followed(loaded, tmp_path):
    (tmp_path / "other").write_bytes(TIME.tobytes())

    def write(out):
        with h5py.File(out, "w") as file:
            file.create_dataset("x", (300,), "f8", external=[(str(tmp_path / "other"), 0, 2400)])

    with pytest.raises(LifesignError, match="no vector"):
        loaded(written(write), sample_rate_hz=50)


@pytest.mark.parametrize("kind", ["i2", "i4", "f4"])
def test_a_stereo_wav_is_i_and_q_and_says_so(loaded, kind):
    recording = loaded(wav(COLUMNS[:, 1:].astype(kind)))
    assert (recording.samples.tolist(), recording.sample_rate_hz) == (Z.tolist(), 50)
    assert "taken as I and Q" in recording.warnings[0]


@pytest.mark.parametrize("pair", [(1, 1), (1, 0), (0, 1)])
def test_a_stereo_wav_of_one_signal_is_one_channel(loaded, pair):
    assert loaded(wav(np.outer(Z.real, pair).astype("i2"))).samples.tolist() == Z.real.tolist()


def test_a_24_bit_wav_that_was_cut_short_gives_what_is_there(loaded):
    def write(out):
        with wave.open(out, "wb") as file:
            file.setparams((1, 3, 48000, 0, "NONE", ""))
            file.writeframes(b"".join(int(x).to_bytes(3, "little", signed=True) for x in -Z.real))

    recording = loaded(written(write)[:-300])
    assert (recording.samples.tolist(), recording.rails) == (
        (-Z.real[:200]).tolist(),
        (-(2**23), 2**23 - 1),
    )
    assert [
        "shorter than its header" in recording.warnings[0],
        "sound cards" in recording.warnings[1],
    ] == [True, True]


SOUND = [npy(Z), wav(Z.real.astype("i2"))]
SOUND += [
    CONTAINERS[name](CONTENTS[contents][0])
    for name in ("v5", "v7", "npz", "packed npz")
    for contents in ("complex", "a struct")
]


@settings(max_examples=600, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from(SOUND),
    st.integers(-150, 330),
    st.binary(min_size=1, max_size=4),
    st.sampled_from([None, None, 130, 200, -9]),
)
def test_any_damage_gives_a_recording_or_a_clear_error(loaded, content, at, junk, end):
    at %= len(content)
    try:
        recording = loaded(
            (content[:at] + junk + content[at + len(junk) :])[:end], sample_rate_hz=50
        )
    except LifesignError as error:
        outcome = "\n" not in str(error)
    else:
        outcome = len(recording.samples) > 0 and np.isfinite(recording.samples).all()
    assert outcome
