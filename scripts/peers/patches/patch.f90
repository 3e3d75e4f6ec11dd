! The problem of problem.py for AUTO-07p, with analytic Jacobians, and cut down to the two paths:
! one rigidity, no pressure and no line tension. Units are reduced, so that kappa = 1.
!
!   NDIM = 11, a coat in a clamped frame: (psi, u, m, gamma, c) on coat and membrane, and the energy.
!   NDIM = 6, a tether in a hinged frame: (psi, u, m, gamma), the height and the energy.

module patch
  implicit none
  double precision, parameter :: pi = acos(-1d0)
  ! Places in PAR. The first three are free: LOAD is the coat's area or the height, and THIRD is
  ! the membrane's length in t or the force. The next two are output.
  integer, parameter :: load = 1, length = 2, third = 3, energy = 4, rim = 5
  integer, parameter :: sigma = 6, curvature = 7, width = 8, frame = 9, pole = 10
contains

  ! The coat's preferred curvature, and its derivative, where a - A_c is past_rim.
  subroutine material(par, past_rim, c, slope)
    double precision, intent(in) :: par(*), past_rim
    double precision, intent(out) :: c, slope
    double precision :: share
    c = 0
    slope = 0
    if (par(curvature) == 0 .or. past_rim > 20*par(width)) return
    share = 1/(1 + exp(2*past_rim/par(width)))
    c = par(curvature)*share
    slope = 2*c*(share - 1)/par(width)
  end subroutine

  ! The rates of (psi, u, m, gamma, c, height, energy), and their derivatives by the state and q.
  subroutine rates(par, y, excess, q, ijac, f, d)
    double precision, intent(in) :: par(*), y(4), excess, q
    integer, intent(in) :: ijac
    double precision, intent(out) :: f(7), d(7, 6)
    double precision :: r, s, c, disc, preferred, slope, turning, pull, by_u

    r = exp(y(2))
    s = sin(y(1))
    c = cos(y(1))
    disc = pi*r*r
    call material(par, excess + disc - par(load), preferred, slope)
    associate (m => y(3), gamma => y(4))
      turning = r*(m + preferred) - s
      pull = par(sigma)*r + gamma
      f = [turning, c, pull*s + q*c, m*(turning - s) + gamma*c - q*s, 2*disc*(1 - c), r*s, &
           disc*(m*m + 2*par(sigma)*(1 - c))]
      if (ijac == 0) return
      by_u = turning + s + 2*disc*r*slope
      d(:, 1) = [-c, -s, pull*c - q*s, -(q + 2*m)*c - gamma*s, 2*disc*s, r*c, 2*disc*par(sigma)*s]
      d(:, 2) = [by_u, 0d0, par(sigma)*r*s, m*by_u, 2*f(5), f(6), 2*f(7)]
      d(:, 3) = [r, 0d0, 0d0, turning - s + m*r, 0d0, 0d0, 2*disc*m]
      d(:, 4) = [0d0, 0d0, s, c, 0d0, 0d0, 0d0]
      d(:, 5) = [r*slope, 0d0, 0d0, m*r*slope, 0d0, 0d0, 0d0]
      d(:, 6) = [0d0, 0d0, c, -s, 0d0, 0d0, 0d0]
    end associate
  end subroutine
end module

subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  use patch
  implicit none
  integer, intent(in) :: ndim, icp(*), ijac
  double precision, intent(in) :: u(ndim), par(*)
  double precision, intent(out) :: f(ndim)
  double precision, intent(inout) :: dfdu(ndim, ndim), dfdp(ndim, *)
  integer, parameter :: rows(6) = [1, 2, 3, 4, 6, 7]
  double precision :: g(7), d(7, 6), speed
  integer :: k, a, b

  if (ijac > 0) dfdu = 0
  if (ijac > 1) dfdp(:, load:third) = 0
  if (ndim == 6) then
    call rates(par, u, 0d0, -par(third)/(2*pi), ijac, g, d)
    f = par(length)*g(rows)
    if (ijac > 0) dfdu(:, 1:4) = par(length)*d(rows, 1:4)
    if (ijac > 1) dfdp(:, length) = g(rows)
    if (ijac > 1) dfdp(:, third) = -par(length)*d(rows, 6)/(2*pi)
    return
  end if

  f(11) = 0
  do k = 0, 1
    a = 5*k + 1
    b = 5*k + 5
    speed = (1 - 2*k)*par(length + k)
    call rates(par, u(a:b - 1), u(b), 0d0, ijac, g, d)
    f(a:b) = speed*g(1:5)
    f(11) = f(11) + par(length + k)*g(7)
    if (ijac == 0) cycle
    dfdu(a:b, a:b) = speed*d(1:5, 1:5)
    dfdu(11, a:b) = par(length + k)*d(7, 1:5)
    if (ijac == 1) cycle
    dfdp(a:b, load) = -speed*d(1:5, 5)
    dfdp(a:b, length + k) = (1 - 2*k)*g(1:5)
    dfdp(11, length + k) = g(7)
  end do
end subroutine

! The conditions are differentiated by complex steps, which costs little beside the equations.
subroutine bcnd(ndim, par, icp, nbc, u0, u1, fb, ijac, dbc)
  use patch
  implicit none
  integer, intent(in) :: ndim, icp(*), nbc, ijac
  double precision, intent(in) :: par(*), u0(ndim), u1(ndim)
  double precision, intent(out) :: fb(nbc)
  double precision, intent(inout) :: dbc(nbc, *)
  double precision, parameter :: step = 1d-30
  complex(8) :: z(2*ndim + 3)
  double precision :: disc, preferred, slope, at_pole, at_frame
  integer :: j

  disc = pi*par(pole)**2
  at_pole = log(par(pole))
  at_frame = log(par(frame))
  call material(par, disc/2 - par(load), preferred, slope)
  z = [u0, u1, par(load:third)]
  fb = real(conditions(z(:ndim), z(ndim + 1:2*ndim), z(2*ndim + 1:)))
  if (ijac == 0) return
  do j = 1, size(z)
    z(j)%im = step
    dbc(:, j) = aimag(conditions(z(:ndim), z(ndim + 1:2*ndim), z(2*ndim + 1:)))/step
    z(j)%im = 0
  end do
contains

  ! At the frame, m or psi is 0, which leaves little of the first integral.
  function conditions(a, b, free) result(found)
    complex(8), intent(in) :: a(ndim), b(ndim), free(3)
    complex(8) :: found(nbc), q, m, sine, excess
    q = merge(-free(third)/(2*pi), (0d0, 0d0), ndim == 6)
    m = a(3) - q/2
    sine = par(pole)/2*(m + preferred - slope*(free(load) - par(load)))
    excess = disc*sine**2/4
    found(1:3) = [a(2) - at_pole, sin(a(1)) - sine, &
                  a(ndim) - disc*(m*m + q*q/4)/2 - par(sigma)*excess]
    if (ndim == 6) then
      found(4:) = [a(5) - par(pole)**2/4*(a(3) - q), b(5) - free(load), b(2) - at_frame, b(3), &
                   (b(4) + par(sigma)*par(frame))*cos(b(1)) - q*sin(b(1)) - par(sigma)*par(frame)]
    else
      found(4:) = [a(5) - excess, b(6:10) - b(1:5), b(5) + pi*exp(2*b(2)) - free(load), &
                   a(7) - at_frame, a(6), a(9) + par(frame)*a(8)**2/2]
    end if
  end function
end subroutine

subroutine pvls(ndim, u, par)
  use patch
  implicit none
  integer, intent(in) :: ndim
  double precision, intent(in) :: u(*)
  double precision, intent(inout) :: par(*)
  double precision, external :: getp
  par(energy) = getp('BV1', ndim, u)
  if (ndim == 11) par(rim) = exp(getp('BV1', 2, u))
end subroutine

! AUTO links against these three, and this problem needs none: the start comes from guess.dat.
subroutine stpnt
end subroutine

subroutine icnd
end subroutine

subroutine fopt
end subroutine
