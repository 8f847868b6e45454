module gochoice/tools/sobolgen

go 1.24
