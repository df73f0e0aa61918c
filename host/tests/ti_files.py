"""Captures and configurations as TI's tools write them, made without the product's own writer."""

import json
import struct

import numpy as np


def room(frames=40, loops=2, transmitters=2, receivers=4, samples=64, peak=900, real=False):
    """Whole numbers: three walls, each at its own angle, and a little noise."""
    rng = np.random.default_rng(0)
    antennas = rng.uniform(0, 7, (3, transmitters, receivers, 1))
    tones = np.exp(
        1j
        * (
            antennas
            + 2 * np.pi * np.reshape([5.3, 11.1, 19.6], (3, 1, 1, 1)) * np.arange(samples) / samples
        )
    )
    shape = (frames, loops, transmitters, receivers, samples)
    chirps = peak / 3 * tones.sum(axis=0) + rng.normal(0, 4, shape) + 1j * rng.normal(0, 4, shape)
    return np.round(chirps.real if real else chirps) + 0j


def stored(chirps, lanes=2, real=False, q_first=False, bits=16, lane_mask=0xF):
    words = []
    for chirp in chirps.reshape(-1, *chirps.shape[-2:]):
        parts = (
            [chirp.real]
            if real
            else [chirp.imag, chirp.real]
            if q_first
            else [chirp.real, chirp.imag]
        )
        if lanes == 4:
            used = [lane for lane in range(4) if lane_mask >> lane & 1]
            for n in range(chirp.shape[1]):
                for part in parts:
                    by_lane = dict(zip(used, part[:, n], strict=False))
                    words += [by_lane.get(lane, 0) for lane in range(4)]
        else:
            for receiver in range(len(chirp)):
                for n in range(0, chirp.shape[1], 2):
                    words += [part[receiver, n + k] for part in parts for k in (0, 1)]
    return (np.array(words, int) % 2**bits).astype("<u2").tobytes()


def packets(data):
    starts = range(0, len(data), 1456)
    return [
        struct.pack("<II", n, len(data[at : at + 1456]))
        + at.to_bytes(6, "little")
        + data[at : at + 1456]
        for n, at in enumerate(starts, 1)
    ]


def sdk(
    receivers=4,
    samples=64,
    loops=2,
    frames=40,
    real=False,
    q_first=False,
    bits=16,
    lanes=2,
    transmitters=2,
):
    subframe = "" if lanes == 4 else "-1 "
    chirps = "\n".join(f"chirpCfg {n} {n} 0 0 0 0 0 {1 << n}" for n in range(transmitters))
    return f"""% a comment
sensorStop
flushCfg
dfeDataOutputMode 1
channelCfg {2**receivers - 1} 7 0
adcCfg {bits // 2 - 6} {int(not real)}
adcbufCfg {subframe}{int(real)} {int(q_first)} {int(lanes == 2)} 1
profileCfg 0 77 100 6 60 0 0 29.982 0 {samples} 10000 0 0 30
{chirps}
frameCfg 0 {transmitters - 1} {loops} {frames} 40 1 0
"""


def studio_json(receivers=4, lane_mask=3, q_first=False, lanes=2):
    profile = {
        "profileId": 0,
        "startFreqConst_GHz": 77.0,
        "adcStartTimeConst_usec": 6.0,
        "freqSlopeConst_MHz_usec": 29.982,
        "numAdcSamples": 64,
        "digOutSampleRate": 10000.0,
    }
    radio = {
        "rlChanCfg_t": {"rxChannelEn": hex(2**receivers - 1), "txChannelEn": "0x7"},
        "rlAdcOutCfg_t": {"fmt": {"b2AdcBits": 2, "b2AdcOutFmt": 1}},
        "rlProfiles": [{"rlProfileCfg_t": profile}],
        "rlChirps": [
            {
                "rlChirpCfg_t": {
                    "chirpStartIdx": n,
                    "chirpEndIdx": n,
                    "profileId": 0,
                    "txEnable": hex(1 << n),
                }
            }
            for n in range(3)
        ],
        "rlFrameCfg_t": {
            "chirpStartIdx": 0,
            "chirpEndIdx": 1,
            "numLoops": 2,
            "numFrames": 40,
            "framePeriodicity_msec": 40.0,
        },
    }
    capture = {
        "rlDevDataFmtCfg_t": {"iqSwapSel": int(q_first), "chInterleave": int(lanes == 2)},
        "rlDevLaneEnable_t": {"laneEn": hex(lane_mask)},
        "rlDevDataPathCfg_t": {"transferFmtPkt0": "0x1"},
    }
    return json.dumps(
        {"mmWaveDevices": [{"rfConfig": radio, "rawDataCaptureConfig": capture}]}, indent=1
    )


def studio_log(chip="AR1642", receivers=4, lane_mask=3):
    calls = [
        f"select_chip_version,{chip}",
        f"ChannelConfig,3,{2**receivers - 1},0",
        "AdcOutConfig,2,1,0",
        f"DataFmtConfig,{2**receivers - 1},2,1,0,1",
        f"LaneConfig,{lane_mask}",
        "ProfileConfig,0,1435384036,10000,600,6000,0,0,621,0,256,5000,0,0,30",
        "FrameConfig,0,0,8,128,8000000,0,512",
        "ProfileConfig,0,1435384036,10000,600,6000,0,0,621,0,64,10000,0,0,30",
        "ChirpConfig,0,0,0,0,0,0,0,1",
        "ChirpConfig,1,1,0,0,0,0,0,2",
        "FrameConfig,0,1,40,2,8000000,0,128",
    ]
    return "".join(f"01-Jan-2024 10:00:00: API:{call},0,\r\n" for call in calls)
