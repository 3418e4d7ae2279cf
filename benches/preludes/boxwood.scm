(import (scheme base) (scheme inexact) (scheme lazy) (scheme process-context) (scheme read) (scheme time)
        (scheme write) (boxwood))
