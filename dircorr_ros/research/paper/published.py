"""Figures from Jin, Murphey, Lu and Mou, "Learning from Human Directional Corrections", IEEE T-RO.

They are copied as printed, misprints included. Nothing here is a result of ours.
"""

from dataclasses import dataclass

ITERATION_BOUNDS = {"pendulum": 55, "arm": 83}  # K at ε = 0.1

# The comparison with the baseline, on the pendulum.
RATE = 0.0002
MAGNITUDES = (0.00125, 0.001, 0.0008)
WEIGHT_ITERATIONS = 20  # about as many as the directional method's weights take to converge
TRAJECTORY_ITERATIONS = 10  # and its trajectory


@dataclass(frozen=True)
class PublishedLesson:
    """One round by a participant of the paper's user study."""

    presses: tuple[tuple[tuple[int, str], ...], ...]  # for each iteration: (step, key)
    weights: tuple[tuple[float, ...], ...]  # each guess, from the first


LESSONS = {
    "arm_game": PublishedLesson(
        presses=(((11, "left"),), ((16, "left"),), ((34, "down"),)),
        weights=(
            (0.50, 0.00, 0.50, 0.00, 0.25),
            (0.50, 0.00, 0.50, -1.50, 0.25),
            (0.50, 0.00, 0.34, -2.03, 0.25),
            (0.50, 1.48, 0.36, -2.00, 0.25),
        ),
    ),
    "quadrotor_game": PublishedLesson(
        presses=(((8, "up"), (20, "up")), ((14, "down"),), ((13, "s"),), ((19, "s"),)),
        weights=(
            (0.50, 0.00, 0.50, 0.00, 0.50, 0.00, 0.25),
            (0.50, 0.00, 0.50, 0.00, 0.50, -3.99, 0.25),
            (0.50, -1.70, 0.50, -1.70, 0.52, -1.89, 0.25),
            (0.50, -2.76, 0.50, -2.45, 0.60, -2.22, 0.25),
            (0.50, -3.11, 0.50, 4.89, 0.65, -2.67, 0.25),
        ),
    ),
}

PARTICIPANTS = 17
# By game and measure: mean and standard deviation for the directional method, the same for the baseline,
# and t. They are text because the printed digits say how far each was rounded.
USER_STUDY = {
    ("arm_game", "success_percent"): ("97.65", "6.64", "80.00", "31.62", "2.25"),
    ("arm_game", "presses_per_success"): ("3.66", "2.29", "11.21", "3.62", "7.27"),
    ("arm_game", "early_failed_lessons"): ("0", "0", "0.82", "1.42", "2.38"),
    ("quadrotor_game", "success_percent"): ("94", "12.8", "82", "20.9", "2.24"),
    ("quadrotor_game", "presses_per_success"): ("3.27", "1.88", "12.20", "2.02", "13.32"),
    ("quadrotor_game", "early_failed_lessons"): ("0", "0", "0.24", "0.56", "1.73"),
}
