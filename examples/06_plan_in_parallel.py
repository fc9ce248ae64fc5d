"""Plan many tasks on several processor cores. What was taught, and each plan, can be pickled."""

from concurrent.futures import ProcessPoolExecutor

from dircorr_ros import load_taught

if __name__ == "__main__":
    taught = load_taught("cup")  # or one of your lesson files
    targets = [[0.5, y, 0.3] for y in (0.0, 0.1, 0.2, 0.3)]  # places for the hand, in m
    with ProcessPoolExecutor(max_workers=2) as pool:
        jobs = [pool.submit(taught.plan, target=target) for target in targets]
    for target, job in zip(targets, jobs, strict=True):
        plan = job.result()
        print(f"The plan to {target} takes {plan.times[-1]:.1f} s, and {plan.verdict}.")
