(import (scheme char) (srfi 69) (srfi 132))
