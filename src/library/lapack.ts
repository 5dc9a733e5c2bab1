// Common LAPACK routines, and the notation that they share with the BLAS. LAPACKE's names are derived from them.

/**
 * The letters of the precisions, the names (`*` is the letter's place, if that is not the front), the parameters in
 * order, and the arrays.
 *
 * `x(n)` is a vector and `a(m,n)` a matrix, each followed by its increment or leading dimension; `w[n]` is contiguous.
 * `!` marks one that is written. `/uplo` keeps to a triangle, without the diagonal if `/diag` is 'U'. With `@job` the
 * array is only used if that option asks for it. An extent may be `n-` for one less, `m&n` or `m|n` for the smaller or
 * the larger, `*` for one that is not known, or `trans?m:n`. A name that starts with `r` is real, and with `i` integer.
 */
export type Routine = [precisions: string, names: string, parameters: string, arrays: string];

const QR = 'm n a lda tau work lwork info',
  PIVOTS = 'ipiv[n]',
  WORK = '!work[lwork]';

export const lapack: Routine[] = [
  ['sdcz', 'getrf getf2', 'm n a lda ipiv info', '!a(m,n) !ipiv[m&n]'],
  ['sdcz', 'getrs', 'trans n nrhs a lda ipiv b ldb info', `a(n,n) ${PIVOTS} !b(n,nrhs)`],
  ['sdcz', 'getri', 'n a lda ipiv work lwork info', `!a(n,n) ${PIVOTS} ${WORK}`],
  ['sdcz', 'gesv', 'n nrhs a lda ipiv b ldb info', `!a(n,n) !${PIVOTS} !b(n,nrhs)`],
  ['sdcz', 'gbsv', 'n kl ku nrhs ab ldab ipiv b ldb info', `!ab(ldab,n) !${PIVOTS} !b(n,nrhs)`],
  ['sdcz', 'gbtrf', 'm n kl ku ab ldab ipiv info', '!ab(ldab,n) !ipiv[m&n]'],
  ['sdcz', 'gbtrs', 'trans n kl ku nrhs ab ldab ipiv b ldb info', `ab(ldab,n) ${PIVOTS} !b(n,nrhs)`],
  ['sdcz', 'gtsv', 'n nrhs dl d du b ldb info', '!dl[n-] !d[n] !du[n-] !b(n,nrhs)'],
  ['sd', 'ptsv', 'n nrhs d e b ldb info', '!d[n] !e[n-] !b(n,nrhs)'],
  ['sdcz', 'potrf potf2 potri lauum', 'uplo n a lda info', '!a(n,n)/uplo'],
  ['sdcz', 'potrs', 'uplo n nrhs a lda b ldb info', 'a(n,n)/uplo !b(n,nrhs)'],
  ['sdcz', 'posv', 'uplo n nrhs a lda b ldb info', '!a(n,n)/uplo !b(n,nrhs)'],
  ['sdcz', 'trtri', 'uplo diag n a lda info', '!a(n,n)/uplo/diag'],
  ['sdcz', 'trtrs', 'uplo trans diag n nrhs a lda b ldb info', 'a(n,n)/uplo/diag !b(n,nrhs)'],
  ['sdcz', 'sytrf hetrf', 'uplo n a lda ipiv work lwork info', `!a(n,n)/uplo !${PIVOTS} ${WORK}`],
  ['sdcz', 'sytrs hetrs', 'uplo n nrhs a lda ipiv b ldb info', `a(n,n)/uplo ${PIVOTS} !b(n,nrhs)`],
  ['sdcz', 'sysv hesv', 'uplo n nrhs a lda ipiv b ldb work lwork info', `!a(n,n)/uplo !${PIVOTS} !b(n,nrhs) ${WORK}`],
  ['sdcz', 'geqrf gelqf', QR, `!a(m,n) !tau[m&n] ${WORK}`],
  ['sdcz', 'orgqr ungqr orglq unglq', 'm n k a lda tau work lwork info', `!a(m,n) tau[k] ${WORK}`],
  // The reflectors in `a` are changed during the call, and restored.
  ['sdcz', 'ormqr unmqr', 'side trans m n k a lda tau c ldc work lwork info', `!a(side?m:n,k) tau[k] !c(m,n) ${WORK}`],
  ['sdcz', 'gels', 'trans m n nrhs a lda b ldb work lwork info', `!a(m,n) !b(m|n,nrhs) ${WORK}`],
  ['sd', 'syev', 'jobz uplo n a lda w work lwork info', `!a(n,n) !w[n] ${WORK}`],
  ['cz', 'heev', 'jobz uplo n a lda rw work lwork rwork info', `!a(n,n) !rw[n] ${WORK} !rwork[*]`],
  ['sd', 'syevd', 'jobz uplo n a lda w work lwork iwork liwork info', `!a(n,n) !w[n] ${WORK} !iwork[liwork]`],
  [
    'cz',
    'heevd',
    'jobz uplo n a lda rw work lwork rwork lrwork iwork liwork info',
    `!a(n,n) !rw[n] ${WORK} !rwork[lrwork] !iwork[liwork]`,
  ],
  ['sd', 'sygv', 'itype jobz uplo n a lda b ldb w work lwork info', `!a(n,n) !b(n,n)/uplo !w[n] ${WORK}`],
  [
    'cz',
    'hegv',
    'itype jobz uplo n a lda b ldb rw work lwork rwork info',
    `!a(n,n) !b(n,n)/uplo !rw[n] ${WORK} !rwork[*]`,
  ],
  ['sd', 'stev', 'jobz n d e z ldz work info', '!d[n] !e[n-] !z(n,n)@jobz !work[*]@jobz'],
  [
    'sd',
    'geev',
    'jobvl jobvr n a lda wr wi vl ldvl vr ldvr work lwork info',
    `!a(n,n) !wr[n] !wi[n] !vl(n,n)@jobvl !vr(n,n)@jobvr ${WORK}`,
  ],
  [
    'cz',
    'geev',
    'jobvl jobvr n a lda w vl ldvl vr ldvr work lwork rwork info',
    `!a(n,n) !w[n] !vl(n,n)@jobvl !vr(n,n)@jobvr ${WORK} !rwork[*]`,
  ],
  [
    'sd',
    'gesvd',
    'jobu jobvt m n a lda s u ldu vt ldvt work lwork info',
    `!a(m,n) !s[m&n] !u(m,jobu?m:m&n)@jobu !vt(jobvt?n:m&n,n)@jobvt ${WORK}`,
  ],
  [
    'cz',
    'gesvd',
    'jobu jobvt m n a lda rs u ldu vt ldvt work lwork rwork info',
    `!a(m,n) !rs[m&n] !u(m,jobu?m:m&n)@jobu !vt(jobvt?n:m&n,n)@jobvt ${WORK} !rwork[*]`,
  ],
  ['sdcz', 'lacpy', 'part m n a lda b ldb', 'a(m,n)/part !b(m,n)/part'],
  ['sdcz', 'laset', 'part m n alpha beta a lda', '!a(m,n)/part'],
  ['sd', 'lamch', 'cmach', ''],
];
