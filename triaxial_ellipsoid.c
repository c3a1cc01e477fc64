// Scattering from a uniform triaxial ellipsoid: the kernel of triaxial_ellipsoid.py.
//
// Each part uses only those above it:
//   1. tables   2. special functions   3. the orientation average
//   4. geometry   5. what sasmodels calls (start there)
//
// Notation. Phi(x) = 3 (sin x - x cos x)/x^3 is the amplitude of a sphere, and f
// stands for Phi or Phi^2. A <= B <= C are q times the sorted radii, and a, b, c
// their squares. docs/method.md derives the formulas.
//
// sasmodels rewrites this text for each precision, and reads it in the user's
// code page: keep it ASCII. "fp64" and "fp32" name the two precisions.

// ==== 1. Tables ==============================================================
//
// GAP is the distance in x from which two of 0, A, B, C count as apart. It is as
// large as the centred series allows, whose rounding error grows like exp(2 GAP).
// Polynomials have their constant term first. Columns are interleaved:
//
//   TICK_SINE   sines of TICKS equal steps around the circle, and a quarter turn more
//   SINE        sin(r)/r, cos(r)                in r^2,               |r| <= pi/TICKS
//   SPHERE      Phi                             in x^2,               x <= 1
//   TURN_*      Phi(pi u), and 3 cos(pi u)/(pi^2 (1/4 - u^2)), for fp64 only
//                                               in u^2,               |u| <= 1/2
//   ROD         W for Phi, Phi^2                in z/(2 GAP^2) - 1,   z <= 4 GAP^2
//   SHEET_NEAR  G/y for Phi, Phi^2              in 2 z/GAP^2 - 1,     z <= GAP^2
//   SHEET_FAR   y (G - Im H), without its logs  in 1/z,               z >= GAP^2
//   WAVE        Re, Im of H y^1.5 exp(-iy) for Phi, and of H y^3.5 exp(-2iy) for Phi^2
//                                               in 1/y,               y >= GAP
//   PAIR_*      midpoint rules with 2, 4, 6... nodes, and the widths they serve
//   END_*       weights for Phi and Phi^2 in end_wave, and the clearances they need

// Begin generated tables: python -m tests.tables
#if FLOAT_SIZE > 4
#define GAP 6.0
#define TICKS 64
#define TICK_HEAD 0.098174773156642913818359375
#define TICK_TAIL (-2.7319618751164016e-09)
#define SPHERE_TERMS 7
#define ROD_TERMS 24
#define SHEET_NEAR_TERMS 16
#define SHEET_FAR_TERMS 12
#define WAVE_TERMS 13
#define PAIR_RULES 7
#define END_RULES 6
constant double TICK_SINE[] = {
    0.0000000000000000e+00, 9.8017140329560604e-02, 1.9509032201612828e-01, 2.9028467725446239e-01,
    3.8268343236508978e-01, 4.7139673682599764e-01, 5.5557023301960218e-01, 6.3439328416364549e-01,
    7.0710678118654757e-01, 7.7301045336273699e-01, 8.3146961230254524e-01, 8.8192126434835505e-01,
    9.2387953251128674e-01, 9.5694033573220882e-01, 9.8078528040323043e-01, 9.9518472667219693e-01,
    1.0000000000000000e+00, 9.9518472667219693e-01, 9.8078528040323043e-01, 9.5694033573220882e-01,
    9.2387953251128674e-01, 8.8192126434835505e-01, 8.3146961230254524e-01, 7.7301045336273699e-01,
    7.0710678118654757e-01, 6.3439328416364549e-01, 5.5557023301960218e-01, 4.7139673682599764e-01,
    3.8268343236508978e-01, 2.9028467725446239e-01, 1.9509032201612828e-01, 9.8017140329560604e-02,
    0.0000000000000000e+00, -9.8017140329560604e-02, -1.9509032201612828e-01, -2.9028467725446239e-01,
    -3.8268343236508978e-01, -4.7139673682599764e-01, -5.5557023301960218e-01, -6.3439328416364549e-01,
    -7.0710678118654757e-01, -7.7301045336273699e-01, -8.3146961230254524e-01, -8.8192126434835505e-01,
    -9.2387953251128674e-01, -9.5694033573220882e-01, -9.8078528040323043e-01, -9.9518472667219693e-01,
    -1.0000000000000000e+00, -9.9518472667219693e-01, -9.8078528040323043e-01, -9.5694033573220882e-01,
    -9.2387953251128674e-01, -8.8192126434835505e-01, -8.3146961230254524e-01, -7.7301045336273699e-01,
    -7.0710678118654757e-01, -6.3439328416364549e-01, -5.5557023301960218e-01, -4.7139673682599764e-01,
    -3.8268343236508978e-01, -2.9028467725446239e-01, -1.9509032201612828e-01, -9.8017140329560604e-02,
    0.0000000000000000e+00, 9.8017140329560604e-02, 1.9509032201612828e-01, 2.9028467725446239e-01,
    3.8268343236508978e-01, 4.7139673682599764e-01, 5.5557023301960218e-01, 6.3439328416364549e-01,
    7.0710678118654757e-01, 7.7301045336273699e-01, 8.3146961230254524e-01, 8.8192126434835505e-01,
    9.2387953251128674e-01, 9.5694033573220882e-01, 9.8078528040323043e-01, 9.9518472667219693e-01,
};
constant double SINE[] = {
    1.0000000000000000e+00, 1.0000000000000000e+00, -1.6666666666665447e-01, -4.9999999999989025e-01,
    8.3333333099373449e-03, 4.1666666456104763e-02, -1.9839833494537668e-04, -1.3887596186188359e-03,
};
constant double SPHERE[] = {
    1.0000000000000000e+00, -9.9999999999998410e-02, 3.5714285714030314e-03, -6.6137565984274686e-05,
    7.5156281332292446e-07, -5.7806123254220390e-09, 3.1649049870847977e-11,
};
constant double TURN_SPHERE[] = {
    1.0000000000000000e+00, -9.8696044010892658e-01, 3.4788961083494296e-01, -6.3583941349054568e-02,
    7.1312308302225874e-03, -5.4139995949067737e-04, 2.9669852760337970e-05, -1.1916834550570125e-06,
};
constant double TURN_COSINE[] = {
    1.2158542037080533e+00, -1.1365831851677772e+00, 3.8846945987271331e-01, -6.9607011046388181e-02,
    7.6996914808411757e-03, -5.7864628968347701e-04, 3.1465113030890743e-05, -1.2562239931738076e-06,
};
constant double ROD[] = {
    1.5158467017497593e-01, 7.1505524984517956e-03, -4.3298623216253898e-02, 4.3825420254957311e-03,
    -1.3209634083585293e+00, -6.3013344471410229e-02, 1.4508592780072911e+00, -4.9884501951071837e-02,
    5.3058583453050301e-01, 5.2210558077211766e-01, -1.8363591847370651e+00, -5.9730851376414218e-01,
    1.5180076840187633e+00, -4.3958687999923124e-01, -7.3099660484573536e-01, 1.5899617320104675e+00,
    2.4306556355399003e-01, -1.4150864577581181e+00, -6.0316412342556192e-02, 1.1152008515186093e-01,
    1.1703299631758186e-02, 1.0378263354483901e+00, -1.8333412484308092e-03, -1.3347145504416713e+00,
    2.3743675319105558e-04, 1.0140153107295140e+00, -2.5897378372117007e-05, -5.6572906366817932e-01,
    2.4146225620148794e-06, 2.5030361786624811e-01, -1.9484727297400311e-07, -9.1432986085191667e-02,
    1.3750580819291681e-08, 2.8286468046099061e-02, -8.5627599373327030e-10, -7.5464784472594271e-03,
    4.7418302241199519e-11, 1.7606768968391803e-03, -2.3511409078394234e-12, -3.6279885482762584e-04,
    1.0500830769678830e-13, 6.6191821337124700e-05, -4.2476250214035848e-15, -1.0949791126526487e-05,
    1.5734242984552194e-16, 1.8142428942661999e-06, -5.2891074443904300e-18, -2.4224509474221398e-07,
};
constant double SHEET_NEAR[] = {
    2.6918786057899879e-01, 1.3798423083570766e-01, -3.8457151909222387e-01, -1.7272439785224541e-01,
    2.4523914461846405e-01, 2.2496695097656813e-01, -8.1836964379881319e-02, -2.1934880185564379e-01,
    1.6644118474822209e-02, 1.4592505455040955e-01, -2.2782943592045547e-03, -6.8105601808713681e-02,
    2.2440213590556050e-04, 2.3333143971799211e-02, -1.6679804270245889e-05, -6.1070597646162746e-03,
    9.6947013973562354e-07, 1.2610712741265775e-03, -4.5290404650774785e-08, -2.1080703393842323e-04,
    1.7383222109412515e-09, 2.9129051957552445e-05, -5.5805527559314613e-11, -3.3845945312851548e-06,
    1.5209275909543821e-12, 3.3540659233391657e-07, -3.5635637821754401e-14, -2.8704350451086654e-08,
    7.2638855727603403e-16, 2.1762299792181555e-09, -1.2969576112156800e-17, -1.4256940874344858e-10,
};
constant double SHEET_FAR[] = {
    3.0000000000515157e+00, 2.2500000000000000e+00, 2.9999994591731030e+00, 1.0428975585464504e+00,
    -8.9990127945111560e+00, 2.1967317198750244e-01, 1.3425342526212961e+02, 1.5820290922339322e+00,
    -4.4098725201472653e+03, -4.6134561436462027e+00, 2.0922186757790527e+05, 3.6155358263929614e+01,
    -1.0290210110531256e+07, -5.1202945083467000e+02, 4.2580905404745394e+08, 9.8624143494568034e+03,
    -1.3132874283719133e+10, -1.9556614655295227e+05, 2.7466129456798734e+11, 3.1590025487584961e+06,
    -3.4336864428092539e+12, -3.3688316020170845e+07, 1.9256942425020965e+13, 1.7032123096279073e+08,
};
constant double WAVE[] = {
    -2.6586807763582607e+00, -2.6586807763582652e+00, 2.8199568089598173e+00, 2.8199568089598506e+00,
    9.9700529110696157e-01, -9.9700529115262893e-01, -3.3486987105218358e+00, 3.3486987106906416e+00,
    -3.1156414431873930e-01, -3.1156414720033732e-01, -4.4612601912085914e-01, -4.4612599719407758e-01,
    -2.7261983227274084e-01, 2.7261777163702439e-01, 2.1790469722544173e-01, -2.1789702078703144e-01,
    3.8345075901415415e-01, 3.8343263216500528e-01, -6.0098119886476176e-01, -6.0081217911653795e-01,
    7.3478318618886440e-01, -7.4074642675617253e-01, -1.5261545256982672e+00, 1.5487643156251234e+00,
    -1.7190978358466558e+00, -1.7194715225853545e+00, 4.1422872027392081e+00, 4.2501784242531571e+00,
    -6.5729485752314698e+00, 3.7451878069813596e+00, 2.1043715312909100e+01, -9.9875498275904651e+00,
    3.0896213369618639e+01, 3.9370253607558269e+01, -1.1944631418727765e+02, -1.3118310740229018e+02,
    8.8305087064270040e+00, -2.6683632261186159e+02, 1.0514134708407926e+02, 9.5940394691285792e+02,
    -3.7864445014563142e+02, 8.0586649743840735e+02, 8.6169050024512205e+02, -3.1372496011021944e+03,
    1.1079667560320991e+03, -1.3051783254731176e+03, -3.1253042664387644e+03, 5.4821257859991174e+03,
    -1.1324118987693394e+03, 9.2329109406810301e+02, 3.4651199580430243e+03, -4.1723226643845501e+03,
};
constant double PAIR_WIDTH[] = {
    2.49e-03, 1.79e-01, 8.73e-01, 2.09e+00,
    3.72e+00, 5.63e+00, 7.76e+00,
};
constant double PAIR_NODE[] = {
    7.0710678118654757e-01, -7.0710678118654757e-01, 9.2387953251128674e-01, 3.8268343236508978e-01,
    -3.8268343236508978e-01, -9.2387953251128674e-01, 9.6592582628906831e-01, 7.0710678118654757e-01,
    2.5881904510252074e-01, -2.5881904510252074e-01, -7.0710678118654757e-01, -9.6592582628906831e-01,
    9.8078528040323043e-01, 8.3146961230254524e-01, 5.5557023301960218e-01, 1.9509032201612828e-01,
    -1.9509032201612828e-01, -5.5557023301960218e-01, -8.3146961230254524e-01, -9.8078528040323043e-01,
    9.8768834059513777e-01, 8.9100652418836790e-01, 7.0710678118654757e-01, 4.5399049973954680e-01,
    1.5643446504023087e-01, -1.5643446504023087e-01, -4.5399049973954680e-01, -7.0710678118654757e-01,
    -8.9100652418836790e-01, -9.8768834059513777e-01, 9.9144486137381038e-01, 9.2387953251128674e-01,
    7.9335334029123517e-01, 6.0876142900872066e-01, 3.8268343236508978e-01, 1.3052619222005160e-01,
    -1.3052619222005160e-01, -3.8268343236508978e-01, -6.0876142900872066e-01, -7.9335334029123517e-01,
    -9.2387953251128674e-01, -9.9144486137381038e-01, 9.9371220989324260e-01, 9.4388333030836757e-01,
    8.4672419922828412e-01, 7.0710678118654757e-01, 5.3203207651533657e-01, 3.3027906195516710e-01,
    1.1196447610330786e-01, -1.1196447610330786e-01, -3.3027906195516710e-01, -5.3203207651533657e-01,
    -7.0710678118654757e-01, -8.4672419922828412e-01, -9.4388333030836757e-01, -9.9371220989324260e-01,
};
constant double END_CLEARANCE[] = {6.0, 9.0, 16.0, 28.0, 90.0, 3000.0};
constant int END_START[] = {0, 40, 64, 80, 92, 100, 104};
constant double END_WEIGHT[] = {
    9.9999999999710942e-01, 4.9999999999999983e-01, 9.9999999995659006e-01, 2.4999999999999839e-01,
    1.9999999305239182e+00, 2.4999999999690123e-01, 5.9999989558526599e+00, 3.7499999997025840e-01,
    2.3999711480770692e+01, 7.4999999025889252e-01, 1.1999564843760757e+02, 1.8749999063632479e+00,
    7.1950424263300158e+02, 5.6249875802953193e+00, 5.0324725001009219e+03, 1.9687380275841775e+01,
    3.9846013045500928e+04, 7.8741415795644130e+01, 3.5560380889968394e+05, 3.5429188136801815e+02,
    3.3323486530465512e+06, 1.7681377387617867e+03, 3.5286595020536095e+07, 9.7088862799410163e+03,
    3.4279430281143934e+08, 5.7344535014847606e+04, 4.0411464414573827e+09, 3.6897239560886525e+05,
    3.6108905063732147e+10, 2.4075147844826309e+06, 4.5305305108206012e+11, 1.7428178736375790e+07,
    3.4542938515345303e+12, 1.1468602408401981e+08, 4.4932521815762039e+13, 8.9848617911312246e+08,
    2.8143659198101022e+14, 5.4649193099915409e+09, 3.7414637534960160e+15, 4.4983575650039162e+10,
    1.8904925830501772e+16, 2.3755368730342651e+11, 2.5484225018506925e+17, 2.0160228175988713e+12,
    1.0284039057634373e+18, 8.8881002201101855e+12, 1.3993285497386338e+19, 7.6904053182144344e+13,
    4.4733057538633294e+19, 2.7595861995615719e+14, 6.1269244189438417e+20, 2.4184371458721345e+15,
    1.5363087611664623e+21, 6.9244599939072620e+15, 2.1143781517281414e+22, 6.1221162688150856e+16,
    4.0993683324453205e+22, 1.3706307900095147e+17, 5.6623779766511610e+23, 1.2194859493583928e+18,
    8.3036160303666200e+23, 2.0808369587039004e+18, 1.1501958219102639e+25, 1.8600552649422918e+19,
    1.2318636975588836e+25, 2.3304029071109087e+19, 1.7101557044473322e+26, 2.0905888386664681e+20,
    1.2608105985946480e+26, 1.8099773690418931e+20, 1.7534944735867176e+27, 1.6282545466515535e+21,
    7.9492572270740224e+26, 8.6931101083276149e+20, 1.1071893862395076e+28, 7.8377467839355332e+21,
    2.3252326952360641e+27, 1.9426943893471830e+21, 3.2426079948938046e+28, 1.7547123189794038e+22,
    9.9999999997964850e-01, 4.9999999999999661e-01, 9.9999999972316000e-01, 2.4999999999997158e-01,
    1.9999996037032119e+00, 2.4999999994914301e-01, 5.9999946043674832e+00, 3.7499999957361529e-01,
    2.3998671258940742e+01, 7.4999987122646494e-01, 1.1998182988167331e+02, 1.8749989183053690e+00,
    7.1817587578837345e+02, 5.6248695394516623e+00, 5.0148451209619325e+03, 1.9686400176105440e+01,
    3.8947427188610825e+04, 7.8679866830275245e+01, 3.4368064955135860e+05, 3.5378028726461480e+02,
    2.9631582217106759e+06, 1.7487903364659574e+03, 3.0383825541138373e+07, 9.5477595081116560e+03,
    2.4305352532694897e+08, 5.3377891952049533e+04, 2.7142889661565189e+09, 3.3584072752206138e+05,
    1.7471633364831974e+10, 1.8502678534749930e+06, 2.0444173646028238e+11, 1.2754342864169220e+07,
    9.6089424633040735e+11, 5.9244088048191875e+07, 1.1545764754320215e+13, 4.3083177818044281e+08,
    3.6381929903787539e+13, 1.4617599081430066e+09, 4.4421769502806525e+14, 1.0963827069749638e+10,
    8.3072967776077212e+14, 2.3182754906944702e+10, 1.0248469568933818e+16, 1.7713352758284238e+11,
    8.5551993591296590e+15, 1.7201782811639868e+11, 1.0628878952943488e+17, 1.3298673049650498e+12,
    9.9999999999293454e-01, 4.9999999999999767e-01, 9.9999999990827348e-01, 2.4999999999998263e-01,
    1.9999998074035852e+00, 2.4999999995070596e-01, 5.9999974978256763e+00, 3.7499999963450925e-01,
    2.3999115571898603e+01, 7.4999982800565801e-01, 1.1998846809964061e+02, 1.8749987228022182e+00,
    7.1840238887867304e+02, 5.6247683049714174e+00, 5.0190190498381107e+03, 1.9685774319571774e+01,
    3.8833053510148136e+04, 7.8593746526537885e+01, 3.4310179251203471e+05, 3.5320519508302368e+02,
    2.8109615512975510e+06, 1.7127574901171847e+03, 2.8787863761172228e+07, 9.2987664540912610e+03,
    1.8375411859317824e+08, 4.5253150978962520e+04, 2.0377135716312089e+09, 2.7857473650648119e+05,
    6.5593227444336672e+09, 8.6324836976545490e+05, 7.5774524642626221e+10, 5.6936788727757251e+06,
    9.9999999999840850e-01, 4.9999999999999861e-01, 9.9999999998114286e-01, 2.4999999999999128e-01,
    1.9999999255166829e+00, 2.4999999994967548e-01, 5.9999991170377180e+00, 3.7499999968459141e-01,
    2.3999427547656992e+01, 7.4999970362629287e-01, 1.1999319765985281e+02, 1.8749981408157728e+00,
    7.1836176736362029e+02, 5.6243575243113089e+00, 5.0204358689793626e+03, 1.9683462173541056e+01,
    3.8130516370535188e+04, 7.8113142109052475e+01, 3.3647599513908185e+05, 3.5035806769020184e+02,
    2.1702697755759549e+06, 1.4727569772259856e+03, 2.1954433820920233e+07, 7.8440279996238214e+03,
    9.9999999999984723e-01, 4.9999999999999917e-01, 9.9999999999863320e-01, 2.4999999999999620e-01,
    1.9999999672644670e+00, 2.4999999985987978e-01, 5.9999997070676061e+00, 3.7499999937064588e-01,
    2.3998901850166241e+01, 7.4999636543406878e-01, 1.1999016840165331e+02, 1.8749836726002671e+00,
    7.0817142491286938e+02, 5.5947980202857970e+00, 4.9339683241349439e+03, 1.9551769717673576e+01,
    9.9999999999994582e-01, 4.9999999999999717e-01, 9.9999999999972888e-01, 2.4999999999999292e-01,
    1.9999967733447208e+00, 2.4999986979181502e-01, 5.9999838667463781e+00, 3.7499967447968591e-01,
};
#else
#define GAP 3.0
#define TICKS 16
#define TICK_HEAD 0.392578125
#define TICK_TAIL (1.20956699e-04)
#define SPHERE_TERMS 4
#define ROD_TERMS 12
#define SHEET_NEAR_TERMS 8
#define SHEET_FAR_TERMS 8
#define WAVE_TERMS 8
#define PAIR_RULES 4
#define END_RULES 4
constant double TICK_SINE[] = {
    0.00000000e+00, 3.82683432e-01, 7.07106781e-01, 9.23879533e-01,
    1.00000000e+00, 9.23879533e-01, 7.07106781e-01, 3.82683432e-01,
    0.00000000e+00, -3.82683432e-01, -7.07106781e-01, -9.23879533e-01,
    -1.00000000e+00, -9.23879533e-01, -7.07106781e-01, -3.82683432e-01,
    0.00000000e+00, 3.82683432e-01, 7.07106781e-01, 9.23879533e-01,
};
constant double SINE[] = {
    1.00000000e+00, 1.00000000e+00, -1.66666667e-01, -5.00000000e-01,
    8.33332735e-03, 4.16666128e-02, -1.98182995e-04, -1.38682180e-03,
};
constant double SPHERE[] = {
    9.99999994e-01, -9.99998149e-02, 3.57050203e-03, -6.46502342e-05,
};
constant double ROD[] = {
    -1.70050690e-01, 2.23017358e-02, -7.02531806e-01, -1.52901229e-02,
    1.08514586e+00, 2.23786712e-01, -5.58247004e-01, -5.21519857e-01,
    1.51317307e-01, 5.49457100e-01, -2.57117312e-02, -3.45799803e-01,
    3.01413520e-03, 1.47527797e-01, -2.59306794e-04, -4.59084530e-02,
    1.70993714e-05, 1.09250097e-02, -8.92826580e-07, -2.06578566e-03,
    3.79729098e-08, 3.31332103e-04, -1.33284470e-09, -4.18812269e-05,
};
constant double SHEET_NEAR[] = {
    7.35937707e-01, 5.54054457e-01, -2.30640691e-01, -3.19177816e-01,
    3.10194363e-02, 1.02933671e-01, -2.29181912e-03, -2.07056395e-02,
    1.06837073e-04, 2.82750345e-03, -3.42768741e-06, -2.78807065e-04,
    8.03546290e-08, 2.08892305e-05, -1.43526664e-09, -1.21551294e-06,
};
constant double SHEET_FAR[] = {
    3.00000172e+00, 2.25000000e+00, 2.99794151e+00, 1.04289666e+00,
    -8.53042251e+00, 2.19855249e-01, 8.48735748e+01, 1.56711084e+00,
    -9.43052972e+02, -3.94718975e+00, 7.65070328e+03, 1.65869106e+01,
    -3.63782947e+04, -5.77770586e+01, 7.44571648e+04, 1.00293636e+02,
};
constant double WAVE[] = {
    -2.65868076e+00, -2.65868077e+00, 2.81995676e+00, 2.81995679e+00,
    9.96999004e-01, -9.97009355e-01, -3.34867959e+00, 3.34870520e+00,
    -3.11173139e-01, -3.11289462e-01, -4.47327569e-01, -4.46591779e-01,
    -2.81700458e-01, 2.65153596e-01, 2.46401387e-01, -2.04017002e-01,
    4.81724470e-01, 4.88383022e-01, -9.21311329e-01, -8.18604161e-01,
    2.49206038e-01, -1.57747468e+00, 1.90302413e-01, 3.49687978e+00,
    -1.41281650e+00, 1.92716334e+00, 2.00187878e+00, -5.22646316e+00,
    1.21497887e+00, -9.64488399e-01, -2.15653504e+00, 3.07502568e+00,
};
constant double PAIR_WIDTH[] = {
    6.62e-02, 9.21e-01, 2.61e+00, 4.76e+00,
};
constant double PAIR_NODE[] = {
    7.07106781e-01, -7.07106781e-01, 9.23879533e-01, 3.82683432e-01,
    -3.82683432e-01, -9.23879533e-01, 9.65925826e-01, 7.07106781e-01,
    2.58819045e-01, -2.58819045e-01, -7.07106781e-01, -9.65925826e-01,
    9.80785280e-01, 8.31469612e-01, 5.55570233e-01, 1.95090322e-01,
    -1.95090322e-01, -5.55570233e-01, -8.31469612e-01, -9.80785280e-01,
};
constant double END_CLEARANCE[] = {3.0, 6.0, 12.0, 80.0};
constant int END_START[] = {0, 24, 36, 44, 48};
constant double END_WEIGHT[] = {
    9.99998857e-01, 4.99999996e-01, 9.99990159e-01, 2.49999978e-01,
    1.99746190e+00, 2.49993092e-01, 5.97803533e+00, 3.74962105e-01,
    2.29293783e+01, 7.47919837e-01, 1.10530838e+02, 1.86347922e+00,
    5.09980953e+02, 5.35762690e+00, 3.09851887e+03, 1.81784772e+01,
    1.24191951e+04, 5.86446873e+01, 8.37183729e+04, 2.37039307e+02,
    2.50507513e+05, 6.82928743e+02, 1.77337420e+06, 3.01842531e+03,
    3.75708501e+06, 6.76260898e+03, 2.72888408e+07, 3.12920992e+04,
    3.99638409e+07, 5.07844890e+04, 2.94639901e+08, 2.41005353e+05,
    2.90439097e+08, 2.69799012e+05, 2.16162423e+09, 1.29987476e+06,
    1.36588616e+09, 9.45672321e+05, 1.02305899e+10, 4.60067266e+06,
    3.73766977e+09, 1.95111093e+06, 2.81215968e+10, 9.55512631e+06,
    4.51314349e+09, 1.78928381e+06, 3.40685882e+10, 8.80407398e+06,
    9.99998177e-01, 4.99999989e-01, 9.99985486e-01, 2.49999946e-01,
    1.99596949e+00, 2.49980960e-01, 5.96774948e+00, 3.74908701e-01,
    2.23651584e+01, 7.44486612e-01, 1.06602671e+02, 1.84827949e+00,
    4.28892633e+02, 4.99004513e+00, 2.52810570e+03, 1.65392549e+01,
    6.85962635e+03, 3.99167272e+01, 4.42252146e+04, 1.52801601e+02,
    5.26065557e+04, 1.91131694e+02, 3.53301139e+05, 7.81280494e+02,
    9.99999415e-01, 4.99999994e-01, 9.99995569e-01, 2.49999976e-01,
    1.99773408e+00, 2.49983104e-01, 5.98278592e+00, 3.74929679e-01,
    2.25292589e+01, 7.41940658e-01, 1.08631013e+02, 1.84121680e+00,
    3.70237214e+02, 4.32763795e+00, 2.21633965e+03, 1.41501325e+01,
    9.99999893e-01, 4.99999994e-01, 9.99999468e-01, 2.49999986e-01,
    1.99548482e+00, 2.49817187e-01, 5.97746833e+00, 3.74543259e-01,
};
#endif
// End generated tables.

// REDUCTION_LIMIT  below it, the number of ticks times TICK_HEAD is exact.
// ORIGIN_LIMIT     the series about 0 loses two digits there in fp64, one in fp32.
// TRUNCATION       series stop at terms this small, well under the stated accuracy.
// CARLSON_SPREAD   its sixth power is the error of the series that ends carlson().
// X_LIMIT          beyond it, powers of x leave the floating-point range.
#if FLOAT_SIZE > 4
#define REDUCTION_LIMIT 5.0e7
#define ORIGIN_LIMIT 4.0
#define TRUNCATION 1.0e-13
#define CARLSON_SPREAD 0.008
#define X_LIMIT 1.0e30
#else
#define REDUCTION_LIMIT 2.5e4
#define ORIGIN_LIMIT 2.5
#define TRUNCATION 1.0e-7
#define CARLSON_SPREAD 0.1
#define X_LIMIT 1.0e9
#endif
// Bounds every loop that stops on convergence. Valid input needs fewer than 60.
#define MAX_STEPS 64
// Not from M_PI, which OpenCL makes an fp64 constant in every build.
#define TWO_PI 6.283185307179586

// ==== 2. Special functions ===================================================

// A quantity that is linear in f, for f = Phi and for f = Phi^2.
typedef struct { double phi, phi2; } Means;

// The same for the complex waves exp(ix) in Phi and exp(2ix) in Phi^2.
typedef struct { double re, im, re2, im2; } Waves;

// sin x and cos x for x >= 0, to 2 eps absolute, by turning the nearest of TICKS
// tabulated directions through the remainder r.
static inline void
sine_cosine(double x, double *sine, double *cosine)
{
    if (!(x < REDUCTION_LIMIT)) {
        *sine = sin(x);
        *cosine = cos(x);
        return;
    }
    const int tick = (int)(x*(TICKS/TWO_PI) + 0.5);
    const double r = (x - tick*TICK_HEAD) - tick*TICK_TAIL, r2 = r*r, r4 = r2*r2;
    const double s = r*((SINE[0] + SINE[2]*r2) + r4*(SINE[4] + SINE[6]*r2));
    const double c = (SINE[1] + SINE[3]*r2) + r4*(SINE[5] + SINE[7]*r2);
    pconstant double *nearest = TICK_SINE + (tick & (TICKS - 1));
    *sine = nearest[0]*c + nearest[TICKS/4]*s;
    *cosine = nearest[TICKS/4]*c - nearest[0]*s;
}

#if FLOAT_SIZE == 8 && !defined(USE_GPU) && defined(__NO_MATH_ERRNO__) \
    && (defined(__FMA__) || defined(__aarch64__))

// A polynomial of eight terms, summed as a tree to keep the chains of operations short.
static inline double
eight_terms(pconstant double *c, double z)
{
    const double z2 = z*z;
    const double low = fma(fma(c[3], z, c[2]), z2, fma(c[1], z, c[0]));
    const double high = fma(fma(c[7], z, c[6]), z2, fma(c[5], z, c[4]));
    return fma(high, z2*z2, low);
}

// Phi at x^2 = s, but for its sign, to a few eps of its envelope once x is rounded; NaN
// beyond X_LIMIT. This form is for builds tuned to the CPU. It has no branch and no
// look-up, so compilers run it on several pixels at once; otherwise it is the slower one.
// For x = pi t and t = n + u, with n whole and |u| <= 1/2,
//     +-t^3 Phi(x) = u^3 Phi(pi u) - (3/pi^2) n cos(pi u),
// in which nothing cancels at small x.
static inline double
sphere_amplitude(double s)
{
    const double t2 = fma(s, 4.0/(TWO_PI*TWO_PI), 1.0e-30);  // which keeps off 0/0
    const double t = sqrt(t2), n = rint(t), u = t - n, u2 = u*u;
    const double size = (s <= X_LIMIT*X_LIMIT ? 1.0 : NAN)/(t2*t);
    const double wave = n*(u2 - 0.25)*eight_terms(TURN_COSINE, u2);
    return size*fma(u*u2, eight_terms(TURN_SPHERE, u2), wave);
}

#else

// The same, one pixel at a time. The closed form cancels for x < 1.
static inline double
sphere_amplitude(double s)
{
    if (!(s <= X_LIMIT*X_LIMIT)) return NAN;
    if (s < 1.0) {
        double sum = SPHERE[SPHERE_TERMS - 1];
        for (int k = SPHERE_TERMS - 2; k >= 0; k--) sum = sum*s + SPHERE[k];
        return sum;
    }
    const double x = sqrt(s);
    double sine, cosine;
    sine_cosine(x, &sine, &cosine);
    return (sine - x*cosine)*(3.0/(s*x));
}

#endif

// Both columns of a table at u, for an even number of terms. Even and odd powers
// are summed apart, which halves the chain of dependent operations.
static inline Means
polynomials(pconstant double *table, int terms, double u)
{
    const double u2 = u*u;
    pconstant double *row = table + 2*terms - 4;
    double even = row[0], even2 = row[1], odd = row[2], odd2 = row[3];
    for (int k = terms - 4; k >= 0; k -= 2) {
        row -= 4;
        even = even*u2 + row[0];
        even2 = even2*u2 + row[1];
        odd = odd*u2 + row[2];
        odd2 = odd2*u2 + row[3];
    }
    const Means sum = {even + u*odd, even2 + u*odd2};
    return sum;
}

// The waves moved on by x >= 0: times exp(ix) and exp(2ix).
static inline Waves
advance(Waves w, double x)
{
    double s, c;
    sine_cosine(x, &s, &c);
    const double s2 = 2.0*s*c, c2 = (c - s)*(c + s);
    const Waves moved = {
        w.re*c - w.im*s, w.re*s + w.im*c, w.re2*c2 - w.im2*s2, w.re2*s2 + w.im2*c2};
    return moved;
}

// Carlson's symmetric integrals R_F and R_G of (1, mid, low), 1 >= mid >= low >= 0,
// by the duplication theorem (DLMF 19.26.18, 19.36.1-2), to 1e-14 in fp64. R_G comes
// from R_D (DLMF 19.21.10), with the middle argument last so that nothing cancels.
static void
carlson(double mid, double low, double *rf, double *rg)
{
    if (mid < 1.0e-24) mid = 1.0e-24;  // R_F diverges at 0; R_G has long reached 1/2
    double x = 1.0, y = low, z = mid, sum = 0.0, scale = 1.0;
    for (int n = 0; n < MAX_STEPS && x - y > CARLSON_SPREAD*y; n++) {
        const double rx = sqrt(x), ry = sqrt(y), rz = sqrt(z);
        const double shift = rx*ry + rz*(rx + ry);
        sum += scale/(rz*(z + shift));
        scale *= 0.25;
        x = 0.25*(x + shift);
        y = 0.25*(y + shift);
        z = 0.25*(z + shift);
    }
    double inverse = 3.0/(x + y + z);
    double dx = 1.0 - x*inverse, dy = 1.0 - y*inverse, dz = -(dx + dy);
    double e2 = dx*dy - dz*dz, e3 = dx*dy*dz;
    *rf = sqrt(inverse)*(1.0 + e2*(e2*(1.0/24.0) - 0.1 - e3*(3.0/44.0)) + e3*(1.0/14.0));

    inverse = 5.0/(x + y + 3.0*z);
    dx = 1.0 - x*inverse;
    dy = 1.0 - y*inverse;
    dz = 1.0 - z*inverse;
    const double xy = dx*dy, zz = dz*dz;
    e2 = xy - 6.0*zz;
    e3 = (3.0*xy - 8.0*zz)*dz;
    const double rd = 3.0*sum + scale*inverse*sqrt(inverse)*(
        1.0 + e2*(e2*(9.0/88.0) - 3.0/14.0 - e3*(9.0/52.0)) + e3*(1.0/6.0)
        + zz*(xy*dz*(3.0/26.0) - (xy - zz)*(9.0/22.0)));
    *rg = 0.5*(mid*(*rf) + (1.0 - mid)*(mid - low)*rd*(1.0/3.0) + sqrt(low/mid));
}

// ==== 3. The orientation average =============================================

// ---- A, B and C close together: Taylor series in s = x^2 ----

// The moments <(s - s0)^n>/n! in turn. They follow from the elementary symmetric
// polynomials of a - s0, b - s0 and c - s0.
typedef struct { double e1, e2, e3, now, last, before; } Moments;

static inline Moments
zeroth_moment(double da, double db, double dc)
{
    const Moments m = {da + db + dc, da*db + dc*(da + db), da*db*dc, 1.0, 0.0, 0.0};
    return m;
}

static inline double
next_moment(Moments *m, double n)
{
    const double h = n - 0.5;
    const double next = (m->e3*m->before - (n - 1.0)*m->e2*m->last + h*h*m->e1*m->now)
        *(1.0/(n*h*(n + 0.5)));
    m->before = m->last;
    m->last = m->now;
    m->now = next;
    return next;
}

// The series about s = 0, for C < ORIGIN_LIMIT. Its terms alternate.
static Means
series_about_origin(double A, double B, double C)
{
    Moments moments = zeroth_moment(A*A, B*B, C*C);
    Means sum = {1.0, 1.0};
    double d = 1.0, d2 = 1.0;  // n-th derivatives of Phi and Phi^2
    for (int k = 1; k < MAX_STEPS; k++) {
        const double n = k, moment = next_moment(&moments, n);
        const double factor = -1.0/((4.0*n + 6.0)*(n + 3.0));
        d *= factor*(n + 3.0);
        d2 *= factor*(4.0*n + 4.0);
        sum.phi += d*moment;
        sum.phi2 += d2*moment;
        if (fabs(d2*moment) < 0.01*TRUNCATION) break;
    }
    return sum;
}

// The series about s0 = x^2 = (a + c)/2 in (s - s0)/(2x), for C - A < 2 GAP and
// C >= ORIGIN_LIMIT. The derivatives follow from the differential equations of Phi
// and Phi^2. Those recurrences are unstable, but no faster than the moments shrink,
// because |s - s0| <= s0. Near a zero of Phi the result keeps its relative accuracy.
static Means
series_about_centre(double A, double B, double C)
{
    const double x = sqrt(0.5*(A*A + C*C)), t = 1.0/x, t2 = t*t;
    const double da = 0.5*t*(A - x)*(A + x), dc = 0.5*t*(C - x)*(C + x);
    Moments moments = zeroth_moment(da, 0.5*t*(B - x)*(B + x), dc);
    double sine, cosine;
    sine_cosine(x, &sine, &cosine);

    // Derivatives n, n + 1 of Phi, and n, n + 1, n + 2 of Phi^2.
    double p0 = 3.0*t2*(t*sine - cosine), p1 = 3.0*t*(t*sine - p0);
    double s0 = p0*p0, s1 = 2.0*p0*p1, s2 = 2.0*(p1*p1 - p0*(5.0*t*p1 + p0));
    Means sum = {p0, s0};
    // Term n is at most width^n/n! of the envelope. Near a zero of Phi the sum itself
    // is only width^2 of that, so the count starts from term 2.
    const double width = dc - da;
    double bound = 1.0 + width*width;
    for (int k = 1; k < MAX_STEPS && bound > TRUNCATION; k++) {
        const double n = k, moment = next_moment(&moments, n);
        sum.phi += p1*moment;
        sum.phi2 += s1*moment;
        const double p2 = -p0 - (2.0*n + 3.0)*t*p1;
        const double s3 = -8.0*(n + 1.0)*t*s0 - (4.0 + (n + 3.0)*(4.0*n + 6.0)*t2)*s1
            - (4.0*n + 11.0)*t*s2;
        p0 = p1; p1 = p2;
        s0 = s1; s1 = s2; s2 = s3;
        if (k > 1) bound *= width/(n + 1.0);
    }
    return sum;
}

// ---- The oscillating part, from each lone point or close pair of A, B, C ----

// The wave from a point P that lies at least GAP from 0 and from the other two, Q
// and R: the integral of x rho(x) times the oscillating part of f, from P to
// P + i inf. Here x rho is the density of x, or at B the factor of its logarithm.
// The Taylor terms of the integrand come from the differential equation of rho.
// With weights k! they would give the usual divergent series; END_WEIGHT tapers
// those weights, so that the sum is right for any singularity beyond the clearance.
static Waves
end_wave(double P, double Q, double R)
{
    double clearance = P;
    if (fabs(P - Q) < clearance) clearance = fabs(P - Q);
    if (fabs(P - R) < clearance) clearance = fabs(P - R);
    int rule = END_RULES - 1;
    while (rule > 0 && clearance < END_CLEARANCE[rule]) rule--;

    // With x = P + t: t (1 + b1 t + ... + b5 t^5) rho' = (1 + t/P) flux, and
    // flux' = -(c0 + ... + c3 t^3) rho.
    const double inverse = 1.0/P, h = 0.5*inverse;
    const double near_q = 2.0*P/((P - Q)*(P + Q)), near_r = 2.0*P/((P - R)*(P + R));
    const double alpha = near_q + near_r, beta = near_q*near_r, hb = h*beta;
    const double b1 = h + alpha, b2 = inverse*alpha + beta, b3 = h*h*alpha + 3.0*hb;
    const double b4 = 3.0*h*hb, b5 = h*h*hb;
    const double c0 = 0.25*alpha, c1 = 0.25*b2 + 0.5*beta, c2 = 2.25*hb, c3 = 0.5*b4;

    double rho = 1.0, rho1 = 0.0, rho2 = 0.0, rho3 = 0.0;  // terms k, k - 1, ... of rho
    double d1 = 0.0, d2 = 0.0, d3 = 0.0, d4 = 0.0, d5 = 0.0;  // terms k - 1, ... of rho'
    double over1 = 0.0, over2 = 0.0, over3 = 0.0, over4 = 0.0, over5 = 0.0;  // rho (P/x)^n
    double flux = 0.0, order = 0.0;
    Waves sum = {0.0, 0.0, 0.0, 0.0};
    const int stop = 2*END_START[rule + 1];
    for (int k = 2*END_START[rule]; k < stop; k += 2) {
        over1 = rho - inverse*over1;
        over2 = over1 - inverse*over2;
        over3 = over2 - inverse*over3;
        over4 = over3 - inverse*over4;
        over5 = over4 - inverse*over5;
        // Turning the sum by -i at each of 4m steps gives term k its factor i^(k + 1).
        const double re = sum.re, re2 = sum.re2;
        sum.re = sum.im + END_WEIGHT[k]*over1;
        sum.im = END_WEIGHT[k]*inverse*over2 - re;
        sum.re2 = sum.im2 + END_WEIGHT[k + 1]*(over3 - inverse*inverse*over5);
        sum.im2 = END_WEIGHT[k + 1]*2.0*inverse*over4 - re2;

        order += 1.0;
        const double share = 1.0/order;
        const double known = inverse*flux - (b5*d5 + b4*d4 + b3*d3 + b2*d2 + b1*d1);
        flux = -share*(c3*rho3 + c2*rho2 + c1*rho1 + c0*rho);
        d5 = d4; d4 = d3; d3 = d2; d2 = d1; d1 = known + flux;
        rho3 = rho2; rho2 = rho1; rho1 = rho; rho = share*d1;
    }
    const double size = sqrt(fabs(beta))*h*inverse, size2 = 4.5*size*inverse*inverse;
    sum.re *= -3.0*size;
    sum.im *= -3.0*size;
    sum.re2 *= size2;
    sum.im2 *= size2;
    return advance(sum, P);
}

// The number of midpoints for a pair that is width < GAP apart. The nodes of the rule
// with n points start at PAIR_NODE[FIRST_NODE(n)].
#define FIRST_NODE(n) ((n)*((n) - 2)/4)
static inline int
pair_nodes(double width)
{
    int rule = 0;
    while (rule < PAIR_RULES - 1 && width > PAIR_WIDTH[rule]) rule++;
    return 2*rule + 2;
}

// The wave from a close pair GAP <= P <= Q, with the third point R at least GAP away:
// the mean of H(y)/sqrt|y^2 - R^2| as y^2 swings harmonically from P^2 to Q^2.
// Phases are taken from P, so that their rounding does not grow with P.
static Waves
pair_wave(double P, double Q, double R)
{
    const int count = pair_nodes(Q - P);
    const double swing = 0.5*(Q - P)*(Q + P), offset = (P - R)*(P + R);
    Waves sum = {0.0, 0.0, 0.0, 0.0};
    for (int j = 0; j < count; j++) {
        const double dz = swing*(1.0 + PAIR_NODE[FIRST_NODE(count) + j]);
        const double y = sqrt(P*P + dz), t = 1.0/y;
        pconstant double *row = WAVE + 4*(WAVE_TERMS - 1);
        Waves w = {row[0], row[1], row[2], row[3]};
        for (int k = 1; k < WAVE_TERMS; k++) {
            row -= 4;
            w.re = w.re*t + row[0];
            w.im = w.im*t + row[1];
            w.re2 = w.re2*t + row[2];
            w.im2 = w.im2*t + row[3];
        }
        w = advance(w, dz/(y + P));
        const double size = t/(count*sqrt(y*fabs(offset + dz))), size2 = size*t*t;
        sum.re += size*w.re;
        sum.im += size*w.im;
        sum.re2 += size2*w.re2;
        sum.im2 += size2*w.im2;
    }
    return advance(sum, P);
}

// ---- The rest, according to how many of A and B are small ----

// For A >= GAP: the mean of the part of Phi^2 that does not oscillate,
// 9/2 (1/x^4 + 1/x^6). The first term is Porod's law. Phi has no such part.
static double
porod_part(double A, double B, double C)
{
    const double ab = A/B, ac = A/C, mid = ab*ab, low = ac*ac, t = 1.0/(A*A);
    double rf, rg;
    carlson(mid, low, &rf, &rg);
    // <a^2/x^4> = ab ac R_G, and <a^3/x^6> follows from the recurrence of the moments.
    const double sixth = 0.5*(1.0 + mid + low)*rg - 0.125*((mid + low + mid*low)*rf + ab*ac);
    return 4.5*(ab*t)*(ac*t)*(rg + t*sixth);
}

// For a rod, A < GAP and B - A < GAP <= C - B: everything but the wave from C. That
// is the mean of W(z)/sqrt(c - z) as z swings from a to b, less the smooth part of
// the integral beyond c, which is a series in b/c <= 4/9.
static Means
rod_part(double A, double B, double C)
{
    const int count = pair_nodes(B - A);
    const double a = A*A, b = B*B, c = C*C;
    Means sum = {0.0, 0.0};
    for (int j = 0; j < count; j++) {
        const double z = 0.5*(a + b + (b - a)*PAIR_NODE[FIRST_NODE(count) + j]);
        const double size = 1.0/(count*sqrt(c - z));
        const Means w = polynomials(ROD, ROD_TERMS, z*(0.5/(GAP*GAP)) - 1.0);
        sum.phi += size*w.phi;
        sum.phi2 += size*w.phi2;
    }

    const double t = 1.0/c, e1 = (a + b)*t, e2 = a*b*t*t, small = TRUNCATION*sum.phi2;
    double term = 1.5*t*t, last = 0.0;  // term n of 1/sqrt((1 - a/z)(1 - b/z)), scaled
    double wallis = 1.0;  // the integral of sin^(2n + 3), over that of sin^3
    for (int k = 0; k < MAX_STEPS && term > small; k++) {
        const double n = k, next_wallis = wallis*((n + 2.0)/(n + 2.5));
        sum.phi2 -= term*(wallis + 0.75*t*next_wallis);
        const double next = ((n + 0.5)*e1*term - n*e2*last)*(1.0/(n + 1.0));
        last = term;
        term = next;
        wallis = next_wallis;
    }
    return sum;
}

// For a sheet, A < GAP <= B - A: everything but the waves from B and C. That is the
// smooth part of G integrated from b to c, less G integrated from 0 to a.
static Means
sheet_part(double A, double B, double C)
{
    const double a = A*A, inverse_b = 1.0/(B*B), inverse_c = 1.0/(C*C);
    Means sum = {0.0, 0.0};

    // t = 1/z swings from 1/c to 1/b. The integrand holds log t, which is nearly
    // singular when C >> B. Its Fourier series, cut at the number of nodes, stands
    // in for it: the rule is then as good as on the smooth factor alone.
    int count = pair_nodes(GAP*(GAP + A)/(2.0*B));
    const double ratio = (C - B)/(C + B), mean_log = 2.0*log(0.5*(B + C)/(B*C));
    for (int j = 0; j < count; j++) {
        const double node = PAIR_NODE[FIRST_NODE(count) + j];
        const double t = 0.5*(inverse_b + inverse_c - (inverse_b - inverse_c)*node);
        double log_t = mean_log, last = 2.0, harmonic = 2.0*ratio*node;
        for (int k = 1; k < count; k++) {
            log_t -= harmonic/k;
            const double next = 2.0*ratio*node*harmonic - ratio*ratio*last;
            last = harmonic;
            harmonic = next;
        }
        const double size = 1.0/(count*sqrt(1.0 - a*t));
        const Means g = polynomials(SHEET_FAR, SHEET_FAR_TERMS, t);
        sum.phi += size*g.phi;
        sum.phi2 += size*(g.phi2 - t*(1.125 + 0.84375*t)*log_t);
    }

    count = pair_nodes(A);
    for (int j = 0; j < count; j++) {
        const double z = 0.5*a*(1.0 + PAIR_NODE[FIRST_NODE(count) + j]);
        const double size = z/(count*sqrt((1.0 - z*inverse_b)*(1.0 - z*inverse_c)));
        const Means g = polynomials(SHEET_NEAR, SHEET_NEAR_TERMS, z*(2.0/(GAP*GAP)) - 1.0);
        sum.phi -= size*g.phi;
        sum.phi2 -= size*g.phi2;
    }
    sum.phi /= B*C;
    sum.phi2 /= B*C;
    return sum;
}

// <Phi> and <Phi^2> over all directions, for 0 <= A <= B <= C <= X_LIMIT, at a cost
// that does not grow with them. Errors are within 1e-10 (fp64) or 5e-5 (fp32) of
// sqrt<Phi^2> and <Phi^2>, beyond what rounding A, B and C costs.
static Means
orientation_average(double A, double B, double C)
{
    if (C < ORIGIN_LIMIT) return series_about_origin(A, B, C);
    const int close_below = B - A < GAP, close_above = C - B < GAP;
    if (close_below && close_above) return series_about_centre(A, B, C);

    Means sum = {0.0, 0.0};
    Waves w;
    if (A < GAP) {
        sum = close_below ? rod_part(A, B, C) : sheet_part(A, B, C);
    } else {
        w = close_below ? pair_wave(A, B, C) : end_wave(A, B, C);
        sum.phi = w.re;
        sum.phi2 = w.re2 + porod_part(A, B, C);
    }
    if (!close_below) {
        w = close_above ? pair_wave(B, C, A) : end_wave(B, A, C);
        sum.phi += w.im;
        sum.phi2 += w.im2;
    }
    if (!close_above) {
        w = end_wave(C, A, B);
        sum.phi -= w.re;
        sum.phi2 -= w.re2;
    }
    return sum;
}

// ==== 4. Geometry ============================================================

typedef struct { double min, mid, max; } Radii;

// True unless a radius is negative, infinite or NaN.
static inline int
valid_radii(double ra, double rb, double rc)
{
    return ra >= 0.0 && rb >= 0.0 && rc >= 0.0 && 0.0*(ra + rb + rc) == 0.0;
}

static inline Radii
sorted_radii(double ra, double rb, double rc)
{
    const double low = ra < rb ? ra : rb, high = ra < rb ? rb : ra;
    const Radii r = {
        rc < low ? rc : low, rc < low ? low : rc > high ? high : rc, rc > high ? rc : high};
    return r;
}

// Contrast times volume, in the units that make F^2/V an intensity in 1/cm. NaN for a
// negative radius. This has no branch, so that compilers lift it out of the loop over q.
static inline double
forward_amplitude(double contrast, double ra, double rb, double rc)
{
    const double unit = ((ra < 0.0) + (rb < 0.0) + (rc < 0.0)) ? NAN : 1.0e-2*M_4PI_3;
    return unit*contrast*ra*rb*rc;
}

// The radius R of the hard sphere with the same second virial coefficient:
// (16 pi/3) R^3 = V + S M, for volume V, surface S and mean radius of curvature M.
static double
excluded_volume_radius(Radii r)
{
    if (r.mid == 0.0) return 0.0;
    const double ab = r.min/r.mid, ac = r.min/r.max, bc = r.mid/r.max;
    double unused, surface, curvature;  // S/(4 pi mid max) and M/max
    carlson(ab*ab, ac*ac, &unused, &surface);
    carlson(bc*bc, ac*ac, &unused, &curvature);
    return r.max*cbrt(0.25*bc*(ac + 3.0*surface*curvature));
}

// The spheroid of equal volume in which the two nearest radii are merged.
static Radii
nearest_spheroid(Radii r)
{
    if (r.mid - r.min > r.max - r.mid) {
        r.mid = r.max = sqrt(r.mid*r.max);
    } else {
        r.min = r.mid = sqrt(r.min*r.mid);
    }
    return r;
}

// ==== 5. What sasmodels calls ================================================

static double
form_volume(double ra, double rb, double rc)
{
    return valid_radii(ra, rb, rc) ? M_4PI_3*ra*rb*rc : NAN;
}

// The modes are those of radius_effective_modes in triaxial_ellipsoid.py.
static double
radius_effective(int mode, double ra, double rb, double rc)
{
    if (!valid_radii(ra, rb, rc)) return NAN;
    const Radii r = sorted_radii(ra, rb, rc);
    switch (mode) {
    case 1: return r.min == 0.0 ? 0.0 : excluded_volume_radius(nearest_spheroid(r));
    case 2: return cbrt(ra*rb*rc);
    case 3: return r.min;
    case 4: return r.max;
    case 5: return excluded_volume_radius(r);
    case 6: return sqrt((ra*ra + rb*rb + rc*rc)/3.0);
    default: return NAN;
    }
}

// Random orientation: the mean amplitude F1 and the mean squared amplitude F2.
static void
Fq(double q, double *F1, double *F2, double sld, double sld_solvent,
    double ra, double rb, double rc)
{
    const Radii r = sorted_radii(ra, rb, rc);
    q = fabs(q);
    if (!(valid_radii(ra, rb, rc) && q*r.max <= X_LIMIT)) {
        *F1 = *F2 = NAN;
        return;
    }
    const Means mean = orientation_average(q*r.min, q*r.mid, q*r.max);
    const double forward = forward_amplitude(sld - sld_solvent, ra, rb, rc);
    *F1 = forward*mean.phi;
    *F2 = forward*(forward*mean.phi2);
}

// One orientation: the squared amplitude, for q given along the three axes.
static inline double
Iqabc(double qa, double qb, double qc, double sld, double sld_solvent,
    double ra, double rb, double rc)
{
    const double xa = qa*ra, xb = qb*rb, xc = qc*rc;
    const double s = xa*xa + xb*xb + xc*xc;
    const double forward = forward_amplitude(sld - sld_solvent, ra, rb, rc);
    const double amplitude = forward*sphere_amplitude(s);
    return amplitude*amplitude;
}
