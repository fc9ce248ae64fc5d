"""Plot an arm's plan as PDF files, which this writes into the present folder."""

from dircorr_ros import Lesson, load_scenario

RULES = [
    {"tilt": 0.1},
    {"not_over": "laptop", "distance": 0.05},
    {"speed": 0.15, "near": "vase", "within": 0.25},
]

plan = Lesson(load_scenario("cup", {"rules": RULES})).plan()
plan.plot("cup-path.pdf", charts=False)

figure = plan.plot(views=False)  # This is an ordinary Matplotlib figure, which you can change.
figure.suptitle("Carrying a cup past a vase")
figure.savefig("cup-charts.pdf")
print(f"The plan {plan.verdict}. It is plotted in cup-path.pdf and cup-charts.pdf.")
