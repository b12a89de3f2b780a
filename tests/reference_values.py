"""Values for the presets from an independent 80-bit Taylor integration (heyoka).

Rotation vectors are good to about 1e-10.
"""

REFERENCE = {
    "trojan": {
        "after_one_period": [
            0.3520536283680325,
            0.9338133830401018,
            0.005658147401777816,
            0.004874607879655293,
        ],
        "period": 1,
        "rotation_vector": [0.0034365167609, 0.0792231537516],
        "paper_length": 601,
    },
    "l4-librational": {
        "after_one_period": [
            0.5955541586973233,
            0.7515804592488133,
            0.040965139194177005,
            -0.061582119375484294,
            0.014577544136991657,
            0.05741144269475156,
        ],
        "period": 1,
        "rotation_vector": [0.0470123636456, 0.0001848366743, 0.300393994154],
        "paper_length": 8335,
    },
    "western-low-prograde": {
        "after_one_period": [
            1.031997394863722,
            -0.04420986559911834,
            0.0011118875751314553,
            0.23969312303289309,
            0.27103015991120183,
            0.002144825337850624,
        ],
        "period": 1,
        "rotation_vector": [0.033104814867, 0.471086776754, 0.118924170377],
        "paper_length": 3335,
    },
    "distant-retrograde": {
        "after_one_period": [
            1.0180043102917917,
            -0.015794100470560454,
            -0.000829315263107657,
            -0.301125805900813,
            -0.5312699446472368,
            0.011502509719346334,
        ],
        "period": 1,
        "rotation_vector": [0.36740214945, 0.1645862375, 0.40601707024],
        "paper_length": 3335,
    },
    "filamentary": {"period": 1, "rotation_vector": [0.0248732399287, 0.0241376291463]},
    "weakly-coupled": {"period": 1, "rotation_vector": [0.2925698053954, 0.4743495011328]},
    "island-chain": {"period": 2, "rotation_vector": [0.0085981387418, 0.1071115075791]},
}
