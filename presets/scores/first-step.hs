-- A tune over a bass line, in three lines.
melody, bass, main :: Music Pitch
melody = line [e 5 qn, g 5 en, e 5 en, d 5 qn, c 5 qn, a 4 en, c 5 en, d 5 qn, c 5 hn]
bass   = line [c 3 hn, g 3 hn, f 3 qn, g 3 qn, c 3 hn]
main   = melody :=: bass
