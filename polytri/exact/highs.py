"""HiGHS, set up so that it does not disturb a program that uses HiGHS too."""

import highspy

from polytri.deadline import seconds_left


class Highs(highspy.Highs):
    """A silent HiGHS model that obeys the deadline and leaves HiGHS's thread pool as it found it.

    The first solve in a thread fixes the size of that pool, and any later model that asks for another size
    fails. So we ask for one thread, which costs nothing to start, and release the pool after the solve.
    """

    def __init__(self) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.setOptionValue("output_flag", False)

    def run(self) -> highspy.HighsStatus:
        """Solve the model."""
        self.setOptionValue("time_limit", self.getRunTime() + seconds_left())  # its clock adds up over all solves
        self.setOptionValue("threads", 1)
        status = super().run()
        if status != highspy.HighsStatus.kError:
            highspy.Highs.resetGlobalScheduler(True)
            return status
        self.setOptionValue("threads", 0)  # the program has a pool of another size, so use that
        return super().run()
