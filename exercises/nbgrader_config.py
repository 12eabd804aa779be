"""Settings for nbgrader, which reads them when you run it in this folder."""

from xurllc_edu.exercises._building import CODE_STUB, TEXT_STUB

c = get_config()  # noqa: F821 (nbgrader supplies it)
c.CourseDirectory.course_id = "xurllc-edu"
c.ClearSolutions.code_stub = {"python": CODE_STUB}
c.ClearSolutions.text_stub = TEXT_STUB
# The worked explanations sit in ordinary text cells, which carry no marks.
c.ClearMarkScheme.enforce_metadata = False
# The capstone's hidden test searches for the optimum.
c.Execute.timeout = 300
