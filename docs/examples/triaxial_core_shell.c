// A triaxial ellipsoid with a shell: the kernel of triaxial_core_shell.py.
//
// Each part uses only those above it:
//   1. tables   2. one direction   3. the orientation average   4. geometry
//   5. what sasmodels calls (start there)
//
// Phi(x) = 3 (sin x - x cos x)/x^3 is the amplitude of a sphere. The particle is two uniform
// ellipsoids on top of each other: the core, with its contrast to the shell, and the whole.
//
// sasmodels rewrites this text for each precision, and reads it in the user's code page: keep it
// ASCII.

// With gcc and glibc on x86-64, the average works on four directions at once if the CPU has AVX2.
// The conditions are those of the main plugin, and "#define TRIAXIAL_PLAIN" switches it off too.
#if FLOAT_SIZE == 8 && !defined(USE_GPU) && !defined(TRIAXIAL_PLAIN) \
    && __GNUC__ >= 12 && defined(__x86_64__) && defined(__GLIBC__) \
    && __GCC_IEC_559 > 0 && __FLT_EVAL_METHOD__ == 0 && defined(__OPTIMIZE__) \
    && !(defined(__clang__) || defined(__INTEL_COMPILER) || defined(__NVCOMPILER) \
         || defined(__UCLIBC__) || defined(__cplusplus) || defined(_OPENMP) \
         || defined(__OPTIMIZE_SIZE__))
#define CLONED __attribute__((flatten, noinline, target_clones("arch=x86-64-v3", "default"), \
    optimize("tree-vectorize", "vect-cost-model=dynamic", "fp-contract=fast")))
#define NOT_UNROLLED _Pragma("GCC unroll 1")
// A loop that calls libm stays scalar. So sqrt is declared to leave errno alone, and taking away
// 1.5 * 2^52 does the rounding.
double (sqrt)(double) __attribute__((const));
#define NEAREST_WHOLE(t) (((t) - 0x1.8p52) + 0x1.8p52)
#else
#define CLONED
#define NOT_UNROLLED
#define NEAREST_WHOLE(t) floor((t) + 0.5)
#endif

#define Q_RADIUS_LIMIT 1.0e4  // in 1D, where the work for one q can grow as its square

// ==== 1. Tables ==============================================================
//
//   HALF_TURN_SPHERE, HALF_TURN_COSINE   Phi(pi u) and 3 cos(pi u)/pi^2, in u^2, for |u| <= 1/2
//   GAUSS_NODE, GAUSS_WEIGHT             the positive half of Gauss and Legendre's rules, with
//                                        LANES, 2 LANES ... MOST_NODES nodes in it

// Begin generated tables: python -m tests.tables
#define LANES 4
#define MOST_NODES 32
constant double HALF_TURN_SPHERE[] = {
    1.0000000000000000e+00, -9.8696044010893580e-01, 3.4788961083572095e-01, -6.3583941373943881e-02,
    7.1312312212638311e-03, -5.4140329583305649e-04, 2.9685622389628162e-05, -1.2304964243768726e-06,
    3.8809000955717757e-08,
};
constant double HALF_TURN_COSINE[] = {
    3.0396355092701333e-01, -1.4999999999999993e+00, 1.2337005501360874e+00, -4.0587121263828996e-01,
    7.1531933976064388e-02, -7.8443535388775347e-03, 5.8651477629703317e-04, -3.1784420875859777e-05,
    1.2613163158245462e-06,
};
constant double GAUSS_NODE[] = {
    9.6028985649753629e-01, 7.9666647741362673e-01, 5.2553240991632899e-01, 1.8343464249564981e-01,
    9.8940093499164994e-01, 9.4457502307323260e-01, 8.6563120238783176e-01, 7.5540440835500300e-01,
    6.1787624440264377e-01, 4.5801677765722737e-01, 2.8160355077925892e-01, 9.5012509837637441e-02,
    9.9518721999702131e-01, 9.7472855597130947e-01, 9.3827455200273280e-01, 8.8641552700440107e-01,
    8.2000198597390295e-01, 7.4012419157855436e-01, 6.4809365193697555e-01, 5.4542147138883956e-01,
    4.3379350762604513e-01, 3.1504267969616340e-01, 1.9111886747361631e-01, 6.4056892862605630e-02,
    9.9726386184948157e-01, 9.8561151154526838e-01, 9.6476225558750639e-01, 9.3490607593773967e-01,
    8.9632115576605209e-01, 8.4936761373256997e-01, 7.9448379596794239e-01, 7.3218211874028971e-01,
    6.6304426693021523e-01, 5.8771575724076230e-01, 5.0689990893222936e-01, 4.2135127613063533e-01,
    3.3186860228212767e-01, 2.3928736225213706e-01, 1.4447196158279649e-01, 4.8307665687738317e-02,
    9.9823770971055925e-01, 9.9072623869945697e-01, 9.7725994998377430e-01, 9.5791681921379168e-01,
    9.3281280827867652e-01, 9.0209880696887434e-01, 8.6595950321225945e-01, 8.2461223083331170e-01,
    7.7830565142651942e-01, 7.2731825518992710e-01, 6.7195668461417957e-01, 6.1255388966798019e-01,
    5.4946712509512818e-01, 4.8307580168617870e-01, 4.1377920437160498e-01, 3.4199409082575849e-01,
    2.6815218500725369e-01, 1.9269758070137111e-01, 1.1608407067525521e-01, 3.8772417506050823e-02,
    9.9877100725242607e-01, 9.9353017226635076e-01, 9.8412458372282685e-01, 9.7059159254624727e-01,
    9.5298770316043091e-01, 9.3138669070655433e-01, 9.0587913671556963e-01, 8.7657202027424785e-01,
    8.4358826162439349e-01, 8.0706620402944262e-01, 7.6715903251574036e-01, 7.2403413092381463e-01,
    6.7787237963266389e-01, 6.2886739677651360e-01, 5.7722472608397268e-01, 5.2316097472223300e-01,
    4.6690290475095841e-01, 4.0868648199071672e-01, 3.4875588629216075e-01, 2.8736248735545555e-01,
    2.2476379039468905e-01, 1.6122235606889171e-01, 9.7004699209462697e-02, 3.2380170962869360e-02,
    9.9909434380146556e-01, 9.9523122608106973e-01, 9.8829371554016154e-01, 9.7830170914025638e-01,
    9.6528590190549013e-01, 9.4928647956196266e-01, 9.3035288024749629e-01, 9.0854362042065551e-01,
    8.8392610832782759e-01, 8.5657643376274861e-01, 8.2657913214288170e-01, 7.9402692289386645e-01,
    7.5902042270512893e-01, 7.2166783445018812e-01, 6.8208461269447040e-01, 6.4039310680700690e-01,
    5.9672218277066336e-01, 5.5120682485553463e-01, 5.0398771838438172e-01, 4.5521081487845960e-01,
    4.0502688092709127e-01, 3.5359103217495452e-01, 3.0106225386722069e-01, 2.4760290943433721e-01,
    1.9337823863527526e-01, 1.3855584681037625e-01, 8.3305186822435373e-02, 2.7797035287275437e-02,
    9.9930504173577217e-01, 9.9634011677195533e-01, 9.9101337147674429e-01, 9.8333625388462598e-01,
    9.7332682778991098e-01, 9.6100879965205377e-01, 9.4641137485840277e-01, 9.2956917213193957e-01,
    9.1052213707850282e-01, 8.8931544599511414e-01, 8.6599939815409277e-01, 8.4062929625258032e-01,
    8.1326531512279754e-01, 7.8397235894334139e-01, 7.5281990726053194e-01, 7.1988185017161088e-01,
    6.8523631305423327e-01, 6.4896547125465731e-01, 6.1115535517239328e-01, 5.7189564620263400e-01,
    5.3127946401989457e-01, 4.8940314570705296e-01, 4.4636601725346409e-01, 4.0227015796399163e-01,
    3.5722015833766813e-01, 3.1132287199021097e-01, 2.6468716220876742e-01, 2.1742364374000708e-01,
    1.6964442042399283e-01, 1.2146281929612056e-01, 7.2993121787799042e-02, 2.4350292663424433e-02,
};
constant double GAUSS_WEIGHT[] = {
    1.0122853629037626e-01, 2.2238103445337448e-01, 3.1370664587788727e-01, 3.6268378337836199e-01,
    2.7152459411754096e-02, 6.2253523938647894e-02, 9.5158511682492786e-02, 1.2462897125553388e-01,
    1.4959598881657674e-01, 1.6915651939500254e-01, 1.8260341504492358e-01, 1.8945061045506850e-01,
    1.2341229799987200e-02, 2.8531388628933663e-02, 4.4277438817419808e-02, 5.9298584915436783e-02,
    7.3346481411080300e-02, 8.6190161531953274e-02, 9.7618652104113884e-02, 1.0744427011596563e-01,
    1.1550566805372560e-01, 1.2167047292780339e-01, 1.2583745634682830e-01, 1.2793819534675216e-01,
    7.0186100094700964e-03, 1.6274394730905670e-02, 2.5392065309262059e-02, 3.4273862913021431e-02,
    4.2835898022226683e-02, 5.0998059262376175e-02, 5.8684093478535544e-02, 6.5822222776361849e-02,
    7.2345794108848505e-02, 7.8193895787070311e-02, 8.3311924226946749e-02, 8.7652093004403811e-02,
    9.1173878695763891e-02, 9.3844399080804566e-02, 9.5638720079274861e-02, 9.6540088514727798e-02,
    4.5212770985331909e-03, 1.0498284531152813e-02, 1.6421058381907890e-02, 2.2245849194166958e-02,
    2.7937006980023400e-02, 3.3460195282547844e-02, 3.8782167974472016e-02, 4.3870908185673269e-02,
    4.8695807635072232e-02, 5.3227846983936823e-02, 5.7439769099391552e-02, 6.1306242492928938e-02,
    6.4804013456601042e-02, 6.7912045815233898e-02, 7.0611647391286780e-02, 7.2886582395804062e-02,
    7.4723169057968261e-02, 7.6110361900626242e-02, 7.7039818164247972e-02, 7.7505947978424805e-02,
    3.1533460523058385e-03, 7.3275539012762625e-03, 1.1477234579234540e-02, 1.5579315722943849e-02,
    1.9616160457355529e-02, 2.3570760839324380e-02, 2.7426509708356948e-02, 3.1167227832798090e-02,
    3.4777222564770442e-02, 3.8241351065830709e-02, 4.1545082943464748e-02, 4.4674560856694280e-02,
    4.7616658492490478e-02, 5.0359035553854473e-02, 5.2890189485193667e-02, 5.5199503699984165e-02,
    5.7277292100403214e-02, 5.9114839698395635e-02, 6.0704439165893881e-02, 6.2039423159892665e-02,
    6.3114192286254020e-02, 6.3924238584648185e-02, 6.4466164435950088e-02, 6.4737696812683918e-02,
    2.3238553757732156e-03, 5.4025222460153382e-03, 8.4690631633078869e-03, 1.1509824340383383e-02,
    1.4515089278021472e-02, 1.7475512911400946e-02, 2.0381929882402571e-02, 2.3225351562565315e-02,
    2.5996987058391954e-02, 2.8688268473822741e-02, 3.1290876747310445e-02, 3.3796767115611762e-02,
    3.6198193872315189e-02, 3.8487734259247661e-02, 4.0658311384744517e-02, 4.2703216084667088e-02,
    4.4616127652692281e-02, 4.6391133373001894e-02, 4.8022746793600260e-02, 4.9505924683047577e-02,
    5.0836082617798484e-02, 5.2009109151741402e-02, 5.3021378524010766e-02, 5.3869761865714488e-02,
    5.4551636870889424e-02, 5.5064895901762424e-02, 5.5407952503245123e-02, 5.5579746306514397e-02,
    1.7832807216964330e-03, 4.1470332605624679e-03, 6.5044579689783628e-03, 8.8467598263639469e-03,
    1.1168139460131128e-02, 1.3463047896718643e-02, 1.5726030476024718e-02, 1.7951715775697343e-02,
    2.0134823153530209e-02, 2.2270173808383253e-02, 2.4352702568710874e-02, 2.6377469715054658e-02,
    2.8339672614259483e-02, 3.0234657072402478e-02, 3.2057928354851550e-02, 3.3805161837141606e-02,
    3.5472213256882386e-02, 3.7055128540240047e-02, 3.8550153178615626e-02, 3.9953741132720343e-02,
    4.1262563242623528e-02, 4.2473515123653591e-02, 4.3583724529323450e-02, 4.4590558163756566e-02,
    4.5491627927418142e-02, 4.6284796581314416e-02, 4.6968182816210020e-02, 4.7540165714830308e-02,
    4.7999388596458310e-02, 4.8344762234802954e-02, 4.8575467441503428e-02, 4.8690957009139724e-02,
};
// End generated tables.

#define FIRST_NODE(count) ((count)*((count) - LANES)/(2*LANES))

// ==== 2. One direction =======================================================

static inline double
nine_terms(pconstant double *c, double z)
{
    const double z2 = z*z;
    const double even = (((c[8]*z2 + c[6])*z2 + c[4])*z2 + c[2])*z2 + c[0];
    const double odd = ((c[7]*z2 + c[5])*z2 + c[3])*z2 + c[1];
    return odd*z + even;
}

// Phi(pi t) from t^2, to a few eps of its envelope. For t = n + u, with n whole and |u| <= 1/2,
//     (-1)^n t^3 Phi(pi t) = u^3 Phi(pi u) - (3/pi^2) n cos(pi u),
// in which nothing cancels at small t.
static inline double
sphere_amplitude(double t2)
{
    t2 += 1.0e-20;  // which keeps off 0/0
    const double t = sqrt(t2), n = NEAREST_WHOLE(t), u = t - n, u2 = u*u;
    const double sign = 1.0 - 4.0*fabs(0.5*n - NEAREST_WHOLE(0.5*n));
    const double wave = u*u2*nine_terms(HALF_TURN_SPHERE, u2) - n*nine_terms(HALF_TURN_COSINE, u2);
    return wave*(sign/(t2*t));
}

// One of the two ellipsoids: its amplitude at q = 0, and the squares of q/pi times its radii.
typedef struct { double forward, a2, b2, c2; } Ellipsoid;

static inline Ellipsoid
ellipsoid(double contrast, double qa, double qb, double qc, double a, double b, double c)
{
    const double ta = qa*a*(1.0/M_PI), tb = qb*b*(1.0/M_PI), tc = qc*c*(1.0/M_PI);
    const Ellipsoid found = {1.0e-2*M_4PI_3*contrast*a*b*c, ta*ta, tb*tb, tc*tc};
    return found;
}

// ==== 3. The orientation average =============================================
//
// A direction is u, its cosine to the c axis, and phi about that axis. The amplitude is an entire
// function of u^2 and sin^2(phi), so Gauss's rule in u and the midpoint rule in phi converge fast
// once they follow its waves. Those come from q times the difference of two radii.

typedef struct { double amplitude, square; } Means;

#define WAVES_IN_A_BAND 22.0  // what MOST_NODES follow, if the bands are equal in angle

// The nodes in a quarter turn that follow so many waves to 1e-9. The second term is the width of
// the edge of a Bessel function.
static inline double
nodes_for(double waves)
{
    return 1.8 + 0.5*waves + 3.3*cbrt(waves);
}

// The sums over a quarter turn of phi, and over u = centre + reach times each of `nodes`.
static CLONED Means
band(Ellipsoid core, Ellipsoid whole, double centre, double reach, int nodes, int turns)
{
    double amplitude[LANES] = {0.0}, square[LANES] = {0.0};
    double sine, cosine;
    SINCOS(M_PI_4/turns, sine, cosine);
    const double step_sine = 2.0*sine*cosine, step_cosine = (cosine - sine)*(cosine + sine);
    for (int turn = 0; turn < turns; turn++) {
        const double core_across = core.a2*cosine*cosine + core.b2*sine*sine;
        const double whole_across = whole.a2*cosine*cosine + whole.b2*sine*sine;
        for (int k = FIRST_NODE(nodes); k < FIRST_NODE(nodes) + nodes; k += LANES) {
            NOT_UNROLLED
            for (int lane = 0; lane < LANES; lane++) {
                const double u = centre + reach*GAUSS_NODE[k + lane];
                const double along = u*u, across = (1.0 - u)*(1.0 + u);
                const double f = core.forward*sphere_amplitude(core_across*across + core.c2*along)
                    + whole.forward*sphere_amplitude(whole_across*across + whole.c2*along);
                amplitude[lane] += GAUSS_WEIGHT[k + lane]*f;
                square[lane] += GAUSS_WEIGHT[k + lane]*f*f;
            }
        }
        const double next_sine = sine*step_cosine + cosine*step_sine;
        cosine = cosine*step_cosine - sine*step_sine;
        sine = next_sine;
    }
    const double share = fabs(reach)/turns;
    const Means sums = {share*(amplitude[0] + amplitude[1] + amplitude[2] + amplitude[3]),
                        share*(square[0] + square[1] + square[2] + square[3])};
    return sums;
}

// <F> and <F^2>, to 1e-8 of sqrt<F^2> and <F^2>. `waves` and `waves_across` are q times the largest
// difference of two radii, and times that of a and b.
//
// One rule for u from -1 to 1 serves while the tables hold it. Beyond that, u is cut into panels
// that are equal in angle. The first lies about u = 0; each other one is two bands, one to each
// side of its centre.
static Means
orientation_average(Ellipsoid core, Ellipsoid whole, double waves, double waves_across)
{
    const int turns = waves_across > 0.0 ? (int)ceil(nodes_for(waves_across)) : 1;
    const int nodes = LANES*(int)ceil(nodes_for(waves)/LANES);
    if (nodes <= MOST_NODES) return band(core, whole, 0.0, 1.0, nodes, turns);

    const int panels = (int)ceil(0.5*(waves/WAVES_IN_A_BAND - 1.0));
    const double angle = M_PI_2/(2*panels + 1);
    Means sum = band(core, whole, 0.0, sin(angle), MOST_NODES, turns);
    for (int k = 1; k <= panels; k++) {
        const double low = sin((2*k - 1)*angle), high = sin((2*k + 1)*angle);
        for (int side = -1; side <= 1; side += 2) {
            const Means part = band(core, whole, 0.5*(high + low), 0.5*side*(high - low),
                MOST_NODES, turns);
            sum.amplitude += part.amplitude;
            sum.square += part.square;
        }
    }
    return sum;
}

// ==== 4. Geometry ============================================================

typedef struct { double min, mid, max; } Radii;

// True unless a length is negative, infinite or NaN.
static inline int
valid_lengths(double ra, double rb, double rc, double thickness)
{
    return ra >= 0.0 && rb >= 0.0 && rc >= 0.0 && thickness >= 0.0
        && 0.0*(ra + rb + rc + thickness) == 0.0;
}

static inline Radii
sorted_radii(double ra, double rb, double rc)
{
    const double low = ra < rb ? ra : rb, high = ra < rb ? rb : ra;
    const Radii r = {
        rc < low ? rc : low, rc < low ? low : rc > high ? high : rc, rc > high ? rc : high};
    return r;
}

// Carlson's R_G(1, mid, low) for 1 >= mid >= low, by his duplication. Each step brings the three
// arguments four times closer, and the error falls as the square of their distance.
static double
carlson_rg(double mid, double low)
{
    if (mid < 1.0e-24) return 0.5;
    double x = 1.0, y = low, z = mid, sum = 0.0, scale = 1.0;
    for (int step = 0; step < 20; step++) {
        const double shift = sqrt(x*y) + sqrt(z)*(sqrt(x) + sqrt(y));
        sum += scale/(sqrt(z)*(z + shift));
        scale *= 0.25;
        x = 0.25*(x + shift);
        y = 0.25*(y + shift);
        z = 0.25*(z + shift);
    }
    const double rf = sqrt(3.0/(x + y + z)), rd = 3.0*sum + scale*rf*rf*rf;
    return 0.5*(mid*rf + (1.0 - mid)*(mid - low)*rd/3.0 + sqrt(low/mid));
}

// The radius R of the hard sphere with the same second virial coefficient:
// (16 pi/3) R^3 = V + S M, for volume V, surface S and mean radius of curvature M.
static double
excluded_volume_radius(double min, double mid, double max)
{
    if (mid == 0.0) return 0.0;
    const double ab = min/mid, ac = min/max, bc = mid/max;
    return max*cbrt(0.25*bc*(ac + 3.0*carlson_rg(ab*ab, ac*ac)*carlson_rg(bc*bc, ac*ac)));
}

// ==== 5. What sasmodels calls ================================================

static double
form_volume(double ra, double rb, double rc, double thickness)
{
    if (!valid_lengths(ra, rb, rc, thickness)) return NAN;
    return M_4PI_3*(ra + thickness)*(rb + thickness)*(rc + thickness);
}

// Of the outer surface. The modes are those of the main plugin.
static double
radius_effective(int mode, double ra, double rb, double rc, double thickness)
{
    if (!valid_lengths(ra, rb, rc, thickness)) return NAN;
    const Radii r = sorted_radii(ra + thickness, rb + thickness, rc + thickness);
    const double flat = sqrt(r.mid*r.max), thin = sqrt(r.min*r.mid);
    switch (mode) {
    case 1:
        if (r.min == 0.0) return 0.0;
        if (r.mid - r.min > r.max - r.mid) return excluded_volume_radius(r.min, flat, flat);
        return excluded_volume_radius(thin, thin, r.max);
    case 2: return cbrt(r.min*r.mid*r.max);
    case 3: return r.min;
    case 4: return r.max;
    case 5: return excluded_volume_radius(r.min, r.mid, r.max);
    case 6: return sqrt((r.min*r.min + r.mid*r.mid + r.max*r.max)/3.0);
    default: return NAN;
    }
}

// Random orientation: the mean amplitude F1 and the mean squared amplitude F2.
static void
Fq(double q, double *F1, double *F2, double sld_core, double sld_shell, double sld_solvent,
    double ra, double rb, double rc, double thickness)
{
    const Radii r = sorted_radii(ra, rb, rc);
    q = fabs(q);
    if (!(valid_lengths(ra, rb, rc, thickness) && q*(r.max + thickness) <= Q_RADIUS_LIMIT)) {
        *F1 = *F2 = NAN;
        return;
    }
    // The pole is the radius that differs most from the other two, which leaves phi few waves.
    const int is_flat = r.mid - r.min > r.max - r.mid;
    const double a = is_flat ? r.mid : r.min, b = is_flat ? r.max : r.mid;
    const double c = is_flat ? r.min : r.max;
    const Means mean = orientation_average(
        ellipsoid(sld_core - sld_shell, q, q, q, a, b, c),
        ellipsoid(sld_shell - sld_solvent, q, q, q, a + thickness, b + thickness, c + thickness),
        q*(r.max - r.min), q*(b - a));
    *F1 = mean.amplitude;
    *F2 = mean.square;
}

// One orientation: the squared amplitude, for q given along the three axes.
static double
Iqabc(double qa, double qb, double qc, double sld_core, double sld_shell, double sld_solvent,
    double ra, double rb, double rc, double thickness)
{
    if (!valid_lengths(ra, rb, rc, thickness)) return NAN;
    const Ellipsoid core = ellipsoid(sld_core - sld_shell, qa, qb, qc, ra, rb, rc);
    const Ellipsoid whole = ellipsoid(sld_shell - sld_solvent, qa, qb, qc,
        ra + thickness, rb + thickness, rc + thickness);
    const double amplitude = core.forward*sphere_amplitude(core.a2 + core.b2 + core.c2)
        + whole.forward*sphere_amplitude(whole.a2 + whole.b2 + whole.c2);
    return amplitude*amplitude;
}
