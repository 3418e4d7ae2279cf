//! The one table of primitives. Exports, arity checks, the optimiser and the JIT all read it.

use super::{LanguagePrimitive, Library, PairField, Purity, Signature, Type};

macro_rules! primitives {
    (@type) => { None };
    (@type $type:ident) => { Some(Type::$type) };
    (@path) => { None };
    (@path $($field:ident)+) => { Some(&[$(PairField::$field),+]) };
    ($(
        $(#[$doc:meta])*
        $variant:ident $name:literal $library:ident
        ($($required:ident)*) $([$($optional:ident)*])? $(*$rest:ident)? -> $result:ident, $purity:ident
        $(, mutates $mutated:ident)? $(, path $($field:ident)+)?;
    )*) => {
        /// A procedure that the runtime implements itself.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive {
            $($(#[$doc])* $variant,)*
            /// One that a language has registered, of which the compilers know only the signature.
            Language(&'static LanguagePrimitive),
        }

        enum Row {
            $($variant,)*
        }

        static SIGNATURES: &[Signature] = &[$(Signature {
            name: $name,
            library: Library::$library,
            required: &[$(Type::$required),*],
            optional: &[$($(Type::$optional),*)?],
            rest: primitives!(@type $($rest)?),
            result: Type::$result,
            purity: Purity::$purity,
        },)*];

        impl Primitive {
            /// Every primitive of the table, in the order of its rows.
            pub const ALL: &[Primitive] = &[$(Primitive::$variant,)*];

            /// Its place in [`Primitive::ALL`], unless it is a language's.
            #[inline]
            pub fn row(self) -> Option<usize> {
                match self {
                    $(Primitive::$variant => Some(Row::$variant as usize),)*
                    Primitive::Language(_) => None,
                }
            }

            #[inline]
            pub fn signature(self) -> &'static Signature {
                match self {
                    $(Primitive::$variant => &SIGNATURES[Row::$variant as usize],)*
                    Primitive::Language(primitive) => &primitive.signature,
                }
            }

            /// The type of the data that it changes in place, of the types that hold a program's values.
            pub fn mutates(self) -> Option<Type> {
                match self {
                    $(Primitive::$variant => primitives!(@type $($mutated)?),)*
                    Primitive::Language(_) => None,
                }
            }

            /// The fields that `car`, `cdr` or a composition of them reads, in the order of reading.
            pub fn pair_path(self) -> Option<&'static [PairField]> {
                match self {
                    $(Primitive::$variant => primitives!(@path $($($field)+)?),)*
                    Primitive::Language(_) => None,
                }
            }
        }
    };
}

// variant, name, library, (required arguments) [optional ones] *the rest -> result, purity, attributes
primitives! {
    // Equivalence and booleans
    IsEq "eq?" Base (Any Any) -> Boolean, Pure;
    IsEqv "eqv?" Base (Any Any) -> Boolean, Pure;
    IsEqual "equal?" Base (Any Any) -> Boolean, Reads;
    Not "not" Base (Any) -> Boolean, Pure;
    IsBoolean "boolean?" Base (Any) -> Boolean, Pure;
    BooleanEqual "boolean=?" Base (Boolean Boolean) *Boolean -> Boolean, Pure;
    IsProcedure "procedure?" Base (Any) -> Boolean, Pure;

    // Numbers
    IsNumber "number?" Base (Any) -> Boolean, Pure;
    IsComplex "complex?" Base (Any) -> Boolean, Pure;
    IsReal "real?" Base (Any) -> Boolean, Pure;
    IsRational "rational?" Base (Any) -> Boolean, Pure;
    IsInteger "integer?" Base (Any) -> Boolean, Pure;
    IsExactInteger "exact-integer?" Base (Any) -> Boolean, Pure;
    IsExact "exact?" Base (Number) -> Boolean, Pure;
    IsInexact "inexact?" Base (Number) -> Boolean, Pure;
    IsZero "zero?" Base (Number) -> Boolean, Pure;
    IsPositive "positive?" Base (Real) -> Boolean, Pure;
    IsNegative "negative?" Base (Real) -> Boolean, Pure;
    IsOdd "odd?" Base (Integer) -> Boolean, Pure;
    IsEven "even?" Base (Integer) -> Boolean, Pure;
    NumberEqual "=" Base (Number) *Number -> Boolean, Pure;
    Less "<" Base (Real) *Real -> Boolean, Pure;
    Greater ">" Base (Real) *Real -> Boolean, Pure;
    LessOrEqual "<=" Base (Real) *Real -> Boolean, Pure;
    GreaterOrEqual ">=" Base (Real) *Real -> Boolean, Pure;
    Max "max" Base (Real) *Real -> Real, Pure;
    Min "min" Base (Real) *Real -> Real, Pure;
    Add "+" Base () *Number -> Number, Pure;
    Multiply "*" Base () *Number -> Number, Pure;
    Subtract "-" Base (Number) *Number -> Number, Pure;
    Divide "/" Base (Number) *Number -> Number, Pure;
    Abs "abs" Base (Real) -> Real, Pure;
    Floor "floor" Base (Real) -> Real, Pure;
    Ceiling "ceiling" Base (Real) -> Real, Pure;
    Truncate "truncate" Base (Real) -> Real, Pure;
    Round "round" Base (Real) -> Real, Pure;
    Quotient "quotient" Base (Integer Integer) -> Integer, Pure;
    Remainder "remainder" Base (Integer Integer) -> Integer, Pure;
    Modulo "modulo" Base (Integer Integer) -> Integer, Pure;
    FloorQuotient "floor-quotient" Base (Integer Integer) -> Integer, Pure;
    FloorRemainder "floor-remainder" Base (Integer Integer) -> Integer, Pure;
    TruncateQuotient "truncate-quotient" Base (Integer Integer) -> Integer, Pure;
    TruncateRemainder "truncate-remainder" Base (Integer Integer) -> Integer, Pure;
    FloorDivide "floor/" Base (Integer Integer) -> Any, Pure;
    TruncateDivide "truncate/" Base (Integer Integer) -> Any, Pure;
    Gcd "gcd" Base () *Integer -> Integer, Pure;
    Lcm "lcm" Base () *Integer -> Integer, Pure;
    Numerator "numerator" Base (Rational) -> Integer, Pure;
    Denominator "denominator" Base (Rational) -> Integer, Pure;
    Rationalize "rationalize" Base (Real Real) -> Real, Pure;
    Square "square" Base (Number) -> Number, Pure;
    Exact "exact" Base (Number) -> Number, Pure;
    Inexact "inexact" Base (Number) -> Number, Pure;
    ExactIntegerSqrt "exact-integer-sqrt" Base (Integer) -> Any, Pure;
    Expt "expt" Base (Number Number) -> Number, Pure;
    NumberToString "number->string" Base (Number) [Index] -> String, Reads;
    StringToNumber "string->number" Base (String) [Index] -> Any, Reads;
    IsFinite "finite?" Inexact (Number) -> Boolean, Pure;
    IsInfinite "infinite?" Inexact (Number) -> Boolean, Pure;
    IsNan "nan?" Inexact (Number) -> Boolean, Pure;
    Exp "exp" Inexact (Number) -> Number, Pure;
    Sin "sin" Inexact (Number) -> Number, Pure;
    Cos "cos" Inexact (Number) -> Number, Pure;
    Tan "tan" Inexact (Number) -> Number, Pure;
    Asin "asin" Inexact (Number) -> Number, Pure;
    Acos "acos" Inexact (Number) -> Number, Pure;
    Sqrt "sqrt" Inexact (Number) -> Number, Pure;
    Log "log" Inexact (Number) [Number] -> Number, Pure;
    Atan "atan" Inexact (Number) [Real] -> Number, Pure;
    MakeRectangular "make-rectangular" Complex (Real Real) -> Number, Pure;
    MakePolar "make-polar" Complex (Real Real) -> Number, Pure;
    RealPart "real-part" Complex (Number) -> Real, Pure;
    ImagPart "imag-part" Complex (Number) -> Real, Pure;
    Magnitude "magnitude" Complex (Number) -> Real, Pure;
    Angle "angle" Complex (Number) -> Real, Pure;

    // Bits
    IsFixnum "fixnum?" Fixnum (Any) -> Boolean, Pure;
    BitwiseAnd "bitwise-and" Bitwise () *ExactInteger -> ExactInteger, Pure;
    BitwiseIor "bitwise-ior" Bitwise () *ExactInteger -> ExactInteger, Pure;
    BitwiseXor "bitwise-xor" Bitwise () *ExactInteger -> ExactInteger, Pure;
    BitwiseNot "bitwise-not" Bitwise (ExactInteger) -> ExactInteger, Pure;
    ArithmeticShift "arithmetic-shift" Bitwise (ExactInteger ExactInteger) -> ExactInteger, Pure;
    BitCount "bit-count" Bitwise (ExactInteger) -> Index, Pure;
    IntegerLength "integer-length" Bitwise (ExactInteger) -> Index, Pure;
    /// `(index integer)`
    IsBitSet "%bit-set?" Internal (Index ExactInteger) -> Boolean, Pure;

    // Hash codes
    /// The same for values that are `eq?`. It differs from run to run for objects in the heap.
    EqHash "%eq-hash" Internal (Any) -> Index, Reads;
    /// The same for values that are `equal?`.
    EqualHash "%equal-hash" Internal (Any) -> Index, Reads;
    /// At least the number of parts in a value when it is written out, or `#f` if those are millions or endless.
    PartCount "%part-count" Internal (Any) -> Any, Reads;

    // Pairs and lists
    IsPair "pair?" Base (Any) -> Boolean, Pure;
    IsNull "null?" Base (Any) -> Boolean, Pure;
    IsList "list?" Base (Any) -> Boolean, Reads;
    Cons "cons" Base (Any Any) -> Pair, Reads;
    Car "car" Base (Pair) -> Any, Reads, path Car;
    Cdr "cdr" Base (Pair) -> Any, Reads, path Cdr;
    Caar "caar" Base (Pair) -> Any, Reads, path Car Car;
    Cadr "cadr" Base (Pair) -> Any, Reads, path Cdr Car;
    Cdar "cdar" Base (Pair) -> Any, Reads, path Car Cdr;
    Cddr "cddr" Base (Pair) -> Any, Reads, path Cdr Cdr;
    Caaar "caaar" Cxr (Pair) -> Any, Reads, path Car Car Car;
    Caadr "caadr" Cxr (Pair) -> Any, Reads, path Cdr Car Car;
    Cadar "cadar" Cxr (Pair) -> Any, Reads, path Car Cdr Car;
    Caddr "caddr" Cxr (Pair) -> Any, Reads, path Cdr Cdr Car;
    Cdaar "cdaar" Cxr (Pair) -> Any, Reads, path Car Car Cdr;
    Cdadr "cdadr" Cxr (Pair) -> Any, Reads, path Cdr Car Cdr;
    Cddar "cddar" Cxr (Pair) -> Any, Reads, path Car Cdr Cdr;
    Cdddr "cdddr" Cxr (Pair) -> Any, Reads, path Cdr Cdr Cdr;
    Caaaar "caaaar" Cxr (Pair) -> Any, Reads, path Car Car Car Car;
    Caaadr "caaadr" Cxr (Pair) -> Any, Reads, path Cdr Car Car Car;
    Caadar "caadar" Cxr (Pair) -> Any, Reads, path Car Cdr Car Car;
    Caaddr "caaddr" Cxr (Pair) -> Any, Reads, path Cdr Cdr Car Car;
    Cadaar "cadaar" Cxr (Pair) -> Any, Reads, path Car Car Cdr Car;
    Cadadr "cadadr" Cxr (Pair) -> Any, Reads, path Cdr Car Cdr Car;
    Caddar "caddar" Cxr (Pair) -> Any, Reads, path Car Cdr Cdr Car;
    Cadddr "cadddr" Cxr (Pair) -> Any, Reads, path Cdr Cdr Cdr Car;
    Cdaaar "cdaaar" Cxr (Pair) -> Any, Reads, path Car Car Car Cdr;
    Cdaadr "cdaadr" Cxr (Pair) -> Any, Reads, path Cdr Car Car Cdr;
    Cdadar "cdadar" Cxr (Pair) -> Any, Reads, path Car Cdr Car Cdr;
    Cdaddr "cdaddr" Cxr (Pair) -> Any, Reads, path Cdr Cdr Car Cdr;
    Cddaar "cddaar" Cxr (Pair) -> Any, Reads, path Car Car Cdr Cdr;
    Cddadr "cddadr" Cxr (Pair) -> Any, Reads, path Cdr Car Cdr Cdr;
    Cdddar "cdddar" Cxr (Pair) -> Any, Reads, path Car Cdr Cdr Cdr;
    Cddddr "cddddr" Cxr (Pair) -> Any, Reads, path Cdr Cdr Cdr Cdr;
    SetCar "set-car!" Base (Pair Any) -> Any, Writes, mutates Pair;
    SetCdr "set-cdr!" Base (Pair Any) -> Any, Writes, mutates Pair;
    List "list" Base () *Any -> List, Reads;
    MakeList "make-list" Base (Index) [Any] -> List, Reads;
    Length "length" Base (List) -> Index, Reads;
    Append "append" Base () *Any -> Any, Writes;
    Reverse "reverse" Base (List) -> List, Reads;
    ListTail "list-tail" Base (Any Index) -> Any, Reads;
    ListRef "list-ref" Base (Any Index) -> Any, Reads;
    ListSet "list-set!" Base (Pair Index Any) -> Any, Writes, mutates Pair;
    ListCopy "list-copy" Base (Any) -> Any, Writes;
    Memq "memq" Base (Any List) -> Any, Reads;
    Memv "memv" Base (Any List) -> Any, Reads;
    Assq "assq" Base (Any List) -> Any, Reads;
    Assv "assv" Base (Any List) -> Any, Reads;
    Member "%member" Internal (Any List) -> Any, Reads;
    Assoc "%assoc" Internal (Any List) -> Any, Reads;

    // Mutable pairs
    IsMutablePair "mpair?" Boxwood (Any) -> Boolean, Pure;
    MutableCons "mcons" Boxwood (Any Any) -> MutablePair, Reads;
    MutableCar "mcar" Boxwood (MutablePair) -> Any, Reads;
    MutableCdr "mcdr" Boxwood (MutablePair) -> Any, Reads;
    SetMutableCar "set-mcar!" Boxwood (MutablePair Any) -> Any, Writes, mutates MutablePair;
    SetMutableCdr "set-mcdr!" Boxwood (MutablePair Any) -> Any, Writes, mutates MutablePair;

    // Symbols
    IsSymbol "symbol?" Base (Any) -> Boolean, Pure;
    SymbolEqual "symbol=?" Base (Symbol Symbol) *Symbol -> Boolean, Pure;
    SymbolToString "symbol->string" Base (Symbol) -> String, Reads;
    StringToSymbol "string->symbol" Base (String) -> Symbol, Reads;
    /// `(name)` A symbol that is not `eq?` to any other.
    UninternedSymbol "%uninterned-symbol" Internal (String) -> Symbol, Reads;

    // Characters
    IsChar "char?" Base (Any) -> Boolean, Pure;
    CharEqual "char=?" Base (Char) *Char -> Boolean, Pure;
    CharLess "char<?" Base (Char) *Char -> Boolean, Pure;
    CharGreater "char>?" Base (Char) *Char -> Boolean, Pure;
    CharLessOrEqual "char<=?" Base (Char) *Char -> Boolean, Pure;
    CharGreaterOrEqual "char>=?" Base (Char) *Char -> Boolean, Pure;
    CharCiEqual "char-ci=?" Char (Char) *Char -> Boolean, Pure;
    CharCiLess "char-ci<?" Char (Char) *Char -> Boolean, Pure;
    CharCiGreater "char-ci>?" Char (Char) *Char -> Boolean, Pure;
    CharCiLessOrEqual "char-ci<=?" Char (Char) *Char -> Boolean, Pure;
    CharCiGreaterOrEqual "char-ci>=?" Char (Char) *Char -> Boolean, Pure;
    IsCharAlphabetic "char-alphabetic?" Char (Char) -> Boolean, Pure;
    IsCharNumeric "char-numeric?" Char (Char) -> Boolean, Pure;
    IsCharWhitespace "char-whitespace?" Char (Char) -> Boolean, Pure;
    IsCharUpperCase "char-upper-case?" Char (Char) -> Boolean, Pure;
    IsCharLowerCase "char-lower-case?" Char (Char) -> Boolean, Pure;
    CharUpcase "char-upcase" Char (Char) -> Char, Pure;
    CharDowncase "char-downcase" Char (Char) -> Char, Pure;
    CharFoldcase "char-foldcase" Char (Char) -> Char, Pure;
    DigitValue "digit-value" Char (Char) -> Any, Pure;
    CharToInteger "char->integer" Base (Char) -> Index, Pure;
    IntegerToChar "integer->char" Base (Index) -> Char, Pure;
    /// `(name)` The start and the end of each range of code points in a Unicode class.
    CharClass "%char-class" Internal (Symbol) -> Vector, Reads;

    // Strings
    IsString "string?" Base (Any) -> Boolean, Pure;
    MakeString "make-string" Base (Index) [Char] -> String, Reads;
    String "string" Base () *Char -> String, Reads;
    StringLength "string-length" Base (String) -> Index, Pure;
    StringRef "string-ref" Base (String Index) -> Char, Reads;
    StringSet "string-set!" Base (String Index Char) -> Any, Writes, mutates String;
    StringEqual "string=?" Base (String) *String -> Boolean, Reads;
    StringLess "string<?" Base (String) *String -> Boolean, Reads;
    StringGreater "string>?" Base (String) *String -> Boolean, Reads;
    StringLessOrEqual "string<=?" Base (String) *String -> Boolean, Reads;
    StringGreaterOrEqual "string>=?" Base (String) *String -> Boolean, Reads;
    StringCiEqual "string-ci=?" Char (String) *String -> Boolean, Reads;
    StringCiLess "string-ci<?" Char (String) *String -> Boolean, Reads;
    StringCiGreater "string-ci>?" Char (String) *String -> Boolean, Reads;
    StringCiLessOrEqual "string-ci<=?" Char (String) *String -> Boolean, Reads;
    StringCiGreaterOrEqual "string-ci>=?" Char (String) *String -> Boolean, Reads;
    StringUpcase "string-upcase" Char (String) -> String, Reads;
    StringDowncase "string-downcase" Char (String) -> String, Reads;
    StringFoldcase "string-foldcase" Char (String) -> String, Reads;
    Substring "substring" Base (String Index) [Index] -> String, Reads;
    StringAppend "string-append" Base () *String -> String, Reads;
    StringToList "string->list" Base (String) [Index Index] -> List, Reads;
    ListToString "list->string" Base (List) -> String, Reads;
    StringCopy "string-copy" Base (String) [Index Index] -> String, Reads;
    StringCopyInto "string-copy!" Base (String Index String) [Index Index] -> Any, Writes, mutates String;
    StringFill "string-fill!" Base (String Char) [Index Index] -> Any, Writes, mutates String;

    // Vectors
    IsVector "vector?" Base (Any) -> Boolean, Pure;
    MakeVector "make-vector" Base (Index) [Any] -> Vector, Reads;
    Vector "vector" Base () *Any -> Vector, Reads;
    VectorLength "vector-length" Base (Vector) -> Index, Pure;
    VectorRef "vector-ref" Base (Vector Index) -> Any, Reads;
    VectorSet "vector-set!" Base (Vector Index Any) -> Any, Writes, mutates Vector;
    VectorToList "vector->list" Base (Vector) [Index Index] -> List, Reads;
    ListToVector "list->vector" Base (List) -> Vector, Reads;
    VectorToString "vector->string" Base (Vector) [Index Index] -> String, Reads;
    StringToVector "string->vector" Base (String) [Index Index] -> Vector, Reads;
    VectorCopy "vector-copy" Base (Vector) [Index Index] -> Vector, Reads;
    VectorCopyInto "vector-copy!" Base (Vector Index Vector) [Index Index] -> Any, Writes, mutates Vector;
    VectorAppend "vector-append" Base () *Vector -> Vector, Reads;
    VectorFill "vector-fill!" Base (Vector Any) [Index Index] -> Any, Writes, mutates Vector;

    // Bytevectors
    IsBytevector "bytevector?" Base (Any) -> Boolean, Pure;
    MakeBytevector "make-bytevector" Base (Index) [Byte] -> Bytevector, Reads;
    Bytevector "bytevector" Base () *Byte -> Bytevector, Reads;
    BytevectorLength "bytevector-length" Base (Bytevector) -> Index, Pure;
    BytevectorRef "bytevector-u8-ref" Base (Bytevector Index) -> Byte, Reads;
    BytevectorSet "bytevector-u8-set!" Base (Bytevector Index Byte) -> Any, Writes, mutates Bytevector;
    BytevectorCopy "bytevector-copy" Base (Bytevector) [Index Index] -> Bytevector, Reads;
    BytevectorCopyInto "bytevector-copy!" Base (Bytevector Index Bytevector) [Index Index] -> Any, Writes,
        mutates Bytevector;
    BytevectorAppend "bytevector-append" Base () *Bytevector -> Bytevector, Reads;
    Utf8ToString "utf8->string" Base (Bytevector) [Index Index] -> String, Reads;
    StringToUtf8 "string->utf8" Base (String) [Index Index] -> Bytevector, Reads;

    // Boxes
    IsBox "box?" Boxwood (Any) -> Boolean, Pure;
    Box "box" Boxwood (Any) -> Box, Reads;
    Unbox "unbox" Boxwood (Box) -> Any, Reads;
    SetBox "set-box!" Boxwood (Box Any) -> Any, Writes, mutates Box;

    // The collector
    IsWeakBox "weak-box?" Boxwood (Any) -> Boolean, Pure;
    MakeWeakBox "make-weak-box" Boxwood (Any) -> WeakBox, Reads;
    WeakBoxValue "weak-box-value" Boxwood (WeakBox) [Any] -> Any, Writes;
    GcStatistics "gc-statistics" Boxwood () -> List, Writes;
    /// `()` Makes the next safepoint free everything that is unreachable.
    RequestCollection "%request-collection" Internal () -> Any, Writes;
    /// `()` The same, and it counts the rest for `%take-census`.
    RequestCensus "%request-census" Internal () -> Any, Writes;
    TakeCensus "%take-census" Internal () -> List, Writes;
    IsEphemeron "%ephemeron?" Internal (Any) -> Boolean, Pure;
    /// `(key datum)`
    MakeEphemeron "%make-ephemeron" Internal (Any Any) -> Any, Reads;
    /// `(ephemeron default)` The default stands for the part of a broken one.
    EphemeronKey "%ephemeron-key" Internal (Any Any) -> Any, Writes;
    EphemeronDatum "%ephemeron-datum" Internal (Any Any) -> Any, Writes;
    /// `()` A count that grows whenever an ephemeron breaks.
    BrokenReferences "%broken-references" Internal () -> Any, Writes;
    /// `(object)` Does nothing, and no optimiser knows that.
    KeepAlive "%keep-alive" Internal (Any) -> Any, Writes;
    /// `(object representative queue)` Once the object has died, its representative joins the list in that box.
    Guard "%guard!" Internal (Any Any Box) -> Any, Writes;
    /// `(queue)` Removes the first, or gives `#f`.
    TakeGuarded "%take-guarded!" Internal (Box) -> Any, Writes;
    /// `()` Under `boxwood test`, the program can no longer end with status 0.
    NoteFailedTest "%note-failed-test" Internal () -> Any, Writes;

    // Error objects
    IsErrorObject "error-object?" Base (Any) -> Boolean, Pure;
    IsReadError "read-error?" Base (Any) -> Boolean, Pure;
    IsFileError "file-error?" Base (Any) -> Boolean, Pure;
    ErrorObjectMessage "error-object-message" Base (ErrorObject) -> Any, Pure;
    ErrorObjectIrritants "error-object-irritants" Base (ErrorObject) -> List, Pure;

    // Ports
    IsPort "port?" Base (Any) -> Boolean, Pure;
    IsInputPort "input-port?" Base (Any) -> Boolean, Pure;
    IsOutputPort "output-port?" Base (Any) -> Boolean, Pure;
    IsTextualPort "textual-port?" Base (Any) -> Boolean, Pure;
    IsBinaryPort "binary-port?" Base (Any) -> Boolean, Pure;
    IsInputPortOpen "input-port-open?" Base (Port) -> Boolean, Reads;
    IsOutputPortOpen "output-port-open?" Base (Port) -> Boolean, Reads;
    ClosePort "close-port" Base (Port) -> Any, Writes;
    CloseInputPort "close-input-port" Base (InputPort) -> Any, Writes;
    CloseOutputPort "close-output-port" Base (OutputPort) -> Any, Writes;
    OpenInputString "open-input-string" Base (String) -> TextualInput, Reads;
    OpenOutputString "open-output-string" Base () -> TextualOutput, Reads;
    GetOutputString "get-output-string" Base (TextualOutput) -> String, Reads;
    OpenInputBytevector "open-input-bytevector" Base (Bytevector) -> BinaryInput, Reads;
    OpenOutputBytevector "open-output-bytevector" Base () -> BinaryOutput, Reads;
    GetOutputBytevector "get-output-bytevector" Base (BinaryOutput) -> Bytevector, Reads;
    OpenInputFile "open-input-file" File (String) -> TextualInput, Writes;
    OpenBinaryInputFile "open-binary-input-file" File (String) -> BinaryInput, Writes;
    OpenOutputFile "open-output-file" File (String) -> TextualOutput, Writes;
    OpenBinaryOutputFile "open-binary-output-file" File (String) -> BinaryOutput, Writes;
    IsFileExists "file-exists?" File (String) -> Boolean, Reads;
    DeleteFile "delete-file" File (String) -> Any, Writes;
    EofObject "eof-object" Base () -> Any, Pure;
    IsEofObject "eof-object?" Base (Any) -> Boolean, Pure;
    Read "read" Read () [TextualInput] -> Any, Writes;
    ReadChar "read-char" Base () [TextualInput] -> Any, Writes;
    PeekChar "peek-char" Base () [TextualInput] -> Any, Writes;
    ReadLine "read-line" Base () [TextualInput] -> Any, Writes;
    IsCharReady "char-ready?" Base () [TextualInput] -> Boolean, Writes;
    ReadString "read-string" Base (Index) [TextualInput] -> Any, Writes;
    ReadU8 "read-u8" Base () [BinaryInput] -> Any, Writes;
    PeekU8 "peek-u8" Base () [BinaryInput] -> Any, Writes;
    IsU8Ready "u8-ready?" Base () [BinaryInput] -> Boolean, Writes;
    ReadBytevector "read-bytevector" Base (Index) [BinaryInput] -> Any, Writes;
    ReadBytevectorInto "read-bytevector!" Base (Bytevector) [BinaryInput Index Index] -> Any, Writes,
        mutates Bytevector;
    Write "write" Write (Any) [TextualOutput] -> Any, Writes;
    WriteShared "write-shared" Write (Any) [TextualOutput] -> Any, Writes;
    WriteSimple "write-simple" Write (Any) [TextualOutput] -> Any, Writes;
    Display "display" Write (Any) [TextualOutput] -> Any, Writes;
    Newline "newline" Base () [TextualOutput] -> Any, Writes;
    WriteChar "write-char" Base (Char) [TextualOutput] -> Any, Writes;
    WriteString "write-string" Base (String) [TextualOutput Index Index] -> Any, Writes;
    WriteU8 "write-u8" Base (Byte) [BinaryOutput] -> Any, Writes;
    WriteBytevector "write-bytevector" Base (Bytevector) [BinaryOutput Index Index] -> Any, Writes;
    FlushOutputPort "flush-output-port" Base () [OutputPort] -> Any, Writes;

    // The system
    Features "features" Base () -> List, Reads;
    CommandLine "command-line" ProcessContext () -> List, Reads;
    GetEnvironmentVariables "get-environment-variables" ProcessContext () -> List, Reads;
    GetEnvironmentVariable "get-environment-variable" ProcessContext (String) -> Any, Reads;
    /// `()` Fails unless the program is allowed to exit.
    CheckExit "%check-exit" Internal () -> Any, Writes;
    EmergencyExit "emergency-exit" ProcessContext () [Any] -> Any, Writes;
    CurrentSecond "current-second" Time () -> Real, Writes;
    CurrentJiffy "current-jiffy" Time () -> Index, Writes;
    JiffiesPerSecond "jiffies-per-second" Time () -> Index, Reads;

    // Control
    Apply "apply" Base (Procedure Any) *Any -> Any, Calls;
    Values "values" Base () *Any -> Any, Reads;
    /// `(results)` The list of the values that one call returned.
    ValuesToList "%values->list" Internal (Any) -> List, Reads;
    /// `(results count who)` Fails unless there are `count` values.
    CheckValues "%check-values" Internal (Any Index Symbol) -> Any, Writes;
    /// `()` The frames that the running procedure will return to.
    CaptureFrames "%capture-frames" Internal () -> Any, Writes;
    /// `(frames results)` Returns `results` to captured frames. Never returns to its caller.
    ResumeFrames "%resume-frames" Internal (Any Any) -> Any, Writes;
    /// `(message irritants)`
    MakeError "%make-error" Internal (Any List) -> ErrorObject, Reads;
    /// `(who expected given [is-tail])` Raises the error that a primitive would for a wrong argument, or for
    /// one that ends in `given`.
    WrongArgument "%wrong-argument" Internal (Symbol String Any) [Any] -> Any, Writes;
    /// `(object)` Ends the program, because no handler took `object`.
    Uncaught "%uncaught" Internal (Any) -> Any, Writes;
    /// `(value converter)`
    MakeParameter "%make-parameter" Internal (Any Any) -> Procedure, Reads;
    IsParameter "%parameter?" Internal (Any) -> Boolean, Pure;
    ParameterConverter "%parameter-converter" Internal (Procedure) -> Any, Pure;
    SetParameter "%set-parameter!" Internal (Procedure Any) -> Any, Writes;
    /// `(descriptor)` The parameter that holds the current input (0), output (1) or error (2) port.
    PortParameter "%port-parameter" Internal (Index) -> Procedure, Pure;
    /// `(import-sets)` An environment for `eval`.
    Environment "%environment" Internal (List) -> Any, Writes;
    InteractionEnvironment "%interaction-environment" Internal () -> Any, Writes;
    /// `(datum environment)` A procedure of no arguments that evaluates `datum`.
    Compile "%compile" Internal (Any Any) -> Procedure, Writes;
    /// `(file environment)` A procedure of no arguments that evaluates the file.
    CompileFile "%compile-file" Internal (String Any) -> Procedure, Writes;
    /// `(number)` A procedure of no arguments that evaluates the forms after a top-level `load`.
    CompilePostponed "%compile-postponed" Internal (Any) -> Procedure, Writes;

    // Records
    /// `(name field-names [parent] more ...)` The parent is a record type or `#f`. The rest is a language's own.
    MakeRecordType "%make-record-type" Internal (Any Any) *Any -> Any, Reads;
    /// `(type field ...)`
    Record "%record" Internal (Any) *Any -> Any, Reads;
    /// `(object type)`
    IsRecord "%record?" Internal (Any Any) -> Boolean, Pure;
    /// `(object type who)` Fails unless `object` is a record of `type`.
    CheckRecord "%check-record" Internal (Any Any Symbol) -> Any, Writes;
    /// `(object index)` Unchecked. A record's type is its field 0, so its own fields start at 1.
    Field "%field" Internal (Any Any) -> Any, Reads;
    SetField "%set-field!" Internal (Any Any Any) -> Any, Writes;
    /// `(object type)` Whether it is a record of `type` or of a subtype.
    IsInstance "%instance?" Internal (Any Any) -> Boolean, Pure;
    /// `(object type who)` Fails unless it is.
    CheckInstance "%check-instance" Internal (Any Any Symbol) -> Any, Writes;

    // Procedures
    /// A symbol, or `#f`.
    ProcedureName "%procedure-name" Internal (Procedure) -> Any, Reads;
    /// A number that the closures of one `lambda` share.
    ProcedureCode "%procedure-code" Internal (Procedure) -> Index, Reads;
    /// For each clause, the least number of arguments paired with the most, or with `#f`.
    ProcedureArities "%procedure-arities" Internal (Procedure) -> List, Reads;
    /// The number of the lambda that made a closure, or -1.
    OriginOf "%origin-of" Internal (Any) -> Any, Pure;

    // Assigned variables: boxes that no program can see, so they need no checks
    MakeVariableBox "%box" Internal (Any) -> Box, Reads;
    ReadVariableBox "%unbox" Internal (Any) -> Any, Reads;
    WriteVariableBox "%set-box!" Internal (Any Any) -> Any, Writes;
    /// `(value name)` Returns `value`, unless it marks a `letrec` variable that has none yet.
    CheckAssigned "%check-assigned" Internal (Any Symbol) -> Any, Writes;
}
